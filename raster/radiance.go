package raster

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/rowcam/rowcam/raster/internal/input"
)

// A Radiance pixel is three 8-bit mantissas and one exponent (Ward, "Real
// Pixels", 1991). Rows of these widths may be run-length coded, plane by plane.
const (
	radianceMinCoded = 8
	radianceMaxCoded = 0x7fff
	radianceBias     = 128 + 8
)

var errRadianceRun = errors.New("a run of pixels does not fit its row; the file is damaged")

// decodeRadiance returns the values as stored. Like OpenCV, it leaves EXPOSURE lines unapplied.
func decodeRadiance(src *input.Source, _ ReadOptions) (*still, error) {
	for left := 1 << 20; ; {
		line, err := src.Line(left)
		if err != nil {
			return nil, err
		}
		left -= len(line) + 1
		if line = bytes.TrimSpace(line); len(line) == 0 {
			break
		}
		if bytes.Equal(line, []byte("FORMAT=32-bit_rle_xyze")) {
			return nil, input.Unsupported("Radiance with XYZ colours", "convert it with ra_xyze -r")
		}
	}
	line, err := src.Line(100)
	if err != nil {
		return nil, err
	}
	var down, across string
	var width, height int
	if _, err := fmt.Sscan(string(line), &down, &height, &across, &width); err != nil {
		return nil, fmt.Errorf("%q is not a size such as -Y 512 +X 1024", line)
	}
	if down != "-Y" && down != "+Y" || across != "+X" {
		return nil, input.Unsupported(fmt.Sprintf("Radiance stored as %.4q by %.4q", down, across), "turn it upright with protate or pflip")
	}
	if err := input.CheckSize(width, height); err != nil {
		return nil, err
	}

	var rows [][]byte // grows only as rows arrive
	for y := range height {
		row := make([]byte, 4*width)
		if err := readRadianceRow(src, row); err != nil {
			return nil, fmt.Errorf("row %d: %w", y, input.CutOff(err))
		}
		rows = append(rows, row)
	}
	var scales [256]float32
	for e := 1; e < len(scales); e++ {
		scales[e] = float32(math.Ldexp(1, e-radianceBias))
	}
	m := NewImage(width, height, 3)
	for y, stored := range rows {
		if down == "+Y" {
			y = height - 1 - y
		}
		for c := range 3 {
			row := m.Row(c, y)
			for x := range row {
				row[x] = float32(stored[4*x+c]) * scales[stored[4*x+3]]
			}
		}
	}
	return &still{image: m}, nil
}

func readRadianceRow(src *input.Source, row []byte) error {
	width := len(row) / 4
	head, err := src.Peek(4)
	if err != nil {
		return err
	}
	if width < radianceMinCoded || width > radianceMaxCoded || head[0] != 2 || head[1] != 2 || head[2] >= 128 {
		return readFlatRow(src, row)
	}
	if int(head[2])<<8|int(head[3]) != width {
		return errRadianceRun
	}
	_, _ = src.Discard(4)
	for c := range 4 {
		for x := 0; x < width; {
			code, err := src.ReadByte()
			if err != nil {
				return err
			}
			count, stored := int(code), int(code)
			if code > 128 {
				count, stored = count-128, 1
			}
			if count == 0 || x+count > width {
				return errRadianceRun
			}
			values, err := src.Peek(stored)
			if err != nil {
				return err
			}
			for i := range count {
				row[4*(x+i)+c] = values[min(i, stored-1)]
			}
			_, _ = src.Discard(stored)
			x += count
		}
	}
	return nil
}

// readFlatRow reads whole pixels. In files from before 1991, (1, 1, 1, n) repeats
// the last pixel, and each such mark in a row is one more byte of the count.
func readFlatRow(src *input.Source, row []byte) error {
	for at, shift := 0, 0; at < len(row); {
		pixel := row[at : at+4]
		if _, err := io.ReadFull(src, pixel); err != nil {
			return err
		}
		if pixel[0] != 1 || pixel[1] != 1 || pixel[2] != 1 {
			at, shift = at+4, 0
			continue
		}
		end := at + 4*int(pixel[3])<<shift
		if at == 0 || shift > 16 || end > len(row) {
			return errRadianceRun
		}
		for shift += 8; at < end; at += 4 {
			copy(row[at:], row[at-4:at])
		}
	}
	return nil
}

func encodeRadiance(w io.Writer, m *Image, _ bool) error {
	_, err := fmt.Fprintf(w, "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y %d +X %d\n", m.Height, m.Width)
	coded := m.Width >= radianceMinCoded && m.Width <= radianceMaxCoded
	planes := make([]byte, 4*m.Width)
	var line []byte
	for y := 0; y < m.Height && err == nil; y++ {
		line = line[:0]
		for x := range m.Width {
			pixel := packRGBE(m.rgb(x, y))
			line = append(line, pixel[:]...)
			for c, v := range pixel {
				planes[c*m.Width+x] = v
			}
		}
		if coded {
			line = append(line[:0], 2, 2, byte(m.Width>>8), byte(m.Width))
			for c := range 4 {
				line = appendRuns(line, planes[c*m.Width:][:m.Width])
			}
		}
		_, err = w.Write(line)
	}
	return err
}

// packRGBE rounds to the nearest pixel that the format holds; negative light and NaN are black.
func packRGBE(rgb [3]float32) (pixel [4]byte) {
	for c, v := range rgb {
		if !(v > 0) {
			v = 0
		}
		rgb[c] = min(v, 1e38)
	}
	peak := float64(max(rgb[0], rgb[1], rgb[2]))
	if peak < 1e-38 {
		return pixel
	}
	// The factor keeps a mantissa from rounding up to 256.
	_, exponent := math.Frexp(peak * 256 / 255.5)
	for c, v := range rgb {
		pixel[c] = byte(math.Ldexp(float64(v), 8-exponent) + 0.5)
	}
	pixel[3] = byte(exponent + 128)
	return pixel
}

func appendRuns(line, values []byte) []byte {
	const worthwhile = 4
	runAt := func(i int) (n int) {
		for n < 127 && i+n < len(values) && values[i+n] == values[i] {
			n++
		}
		return n
	}
	for len(values) > 0 {
		n := runAt(0)
		if n >= worthwhile {
			line = append(line, byte(128+n), values[0])
		} else {
			for n < 128 && n < len(values) && runAt(n) < worthwhile {
				n++
			}
			line = append(append(line, byte(n)), values[:n]...)
		}
		values = values[n:]
	}
	return line
}
