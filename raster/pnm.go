package raster

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"slices"
	"strconv"

	"github.com/rowcam/rowcam/raster/internal/input"
)

// pnmHeader reads the words that start a PGM, PPM or PFM file, and keeps the comments between them.
type pnmHeader struct {
	src      *input.Source
	comments []byte
	err      error
}

// word returns the next word and consumes the one space that ends it.
func (h *pnmHeader) word() string {
	var word []byte
	for spaces := 0; h.err == nil; {
		c, err := h.src.ReadByte()
		switch {
		case err != nil && len(word) == 0:
			h.err = input.CutOff(err)
		case c == '#':
			var line []byte
			line, h.err = h.src.Line(input.MaxHeader - len(h.comments))
			h.comments = append(append(append(h.comments, '#'), line...), '\n')
			if len(word) > 0 {
				return string(word)
			}
		case len(word) > 32 || spaces > 1<<16:
			h.err = errors.New("the header is damaged")
		case c > ' ':
			word = append(word, c)
		case len(word) > 0:
			return string(word)
		default:
			spaces++
		}
	}
	return ""
}

func (h *pnmHeader) number(name string) int64 {
	word := h.word()
	n, err := strconv.ParseUint(word, 10, 63)
	if err != nil && h.err == nil {
		h.err = fmt.Errorf("the %s %q is not a whole number", name, word)
	}
	return int64(n)
}

func (h *pnmHeader) size() (width, height int) {
	w, rows := h.number("width"), h.number("height")
	if h.err == nil {
		h.err = input.CheckSize(w, rows)
	}
	return int(w), int(rows)
}

// decodePNM reads PGM and PPM, binary or plain.
func decodePNM(src *input.Source, opts ReadOptions) (*still, error) {
	h := pnmHeader{src: src}
	magic := h.word()
	width, height := h.size()
	maxval := h.number("maximum value")
	if h.err != nil {
		return nil, h.err
	}
	if maxval < 1 || maxval > 65535 {
		return nil, fmt.Errorf("the maximum value %d is outside 1 to 65535", maxval)
	}
	channels := 1
	if magic == "P3" || magic == "P6" {
		channels = 3
	}
	raw := &Raw{Width: width, Height: height, Bits: bits.Len64(uint64(maxval))}
	if raw.White() != int(maxval) {
		raw.WhiteLevel = int(maxval)
	}
	if n := width * height * channels; magic == "P2" || magic == "P3" {
		for len(raw.Pix) < n && h.err == nil {
			sample := h.number("pixel value")
			if sample > maxval {
				return nil, aboveMaxval(sample, maxval)
			}
			raw.Pix = append(raw.Pix, uint16(sample))
		}
	} else {
		raw.Pix, h.err = readSamples(src, nil, n, raw.Bits, true)
	}
	if h.err != nil {
		return nil, h.err
	}
	if peak := int64(slices.Max(raw.Pix)); peak > maxval {
		return nil, aboveMaxval(peak, maxval)
	}
	if channels == 3 {
		return &still{image: interleavedLight(raw.Pix, width, height, int(maxval), opts.Linear)}, nil
	}
	described, err := parseMeta(h.comments, raw)
	return &still{raw: raw, counts: described}, err
}

func aboveMaxval(sample, maxval int64) error {
	return fmt.Errorf("the pixel value %d is above the header's maximum of %d; was it written with its bytes swapped?", sample, maxval)
}

func encodeRawPGM(w io.Writer, r *Raw) error {
	maxval := 1<<r.Bits - 1
	if peak := int(slices.Max(r.Pix)); peak > maxval {
		return fmt.Errorf("the count %d does not fit the frame's %d bits", peak, r.Bits)
	}
	header := fmt.Appendf(appendMeta([]byte("P5\n"), r), "%d %d\n%d\n", r.Width, r.Height, maxval)
	if _, err := w.Write(header); err != nil {
		return err
	}
	var line []byte
	for row := range slices.Chunk(r.Pix, r.Width) {
		line = line[:0]
		for _, v := range row {
			line = appendSample(line, v, maxval)
		}
		if _, err := w.Write(line); err != nil {
			return err
		}
	}
	return nil
}

// encodePNM writes 16 bits of m: its luminance as PGM for one channel, and PPM for three.
func encodePNM(w io.Writer, m *Image, channels int, linear bool) error {
	if _, err := fmt.Fprintf(w, "P%d\n%d %d\n65535\n", 5+channels/3, m.Width, m.Height); err != nil {
		return err
	}
	var line []byte
	for y := range m.Height {
		line = line[:0]
		for x := range m.Width {
			rgb := m.rgb(x, y)
			if channels < m.Channels {
				rgb[0] = 0.2126*rgb[0] + 0.7152*rgb[1] + 0.0722*rgb[2] // ITU-R BT.709
			}
			for _, light := range rgb[:channels] {
				line = appendSample(line, quantise(light, 65535, linear), 65535)
			}
		}
		if _, err := w.Write(line); err != nil {
			return err
		}
	}
	return nil
}

func appendSample(line []byte, v uint16, maxval int) []byte {
	if maxval < 256 {
		return append(line, byte(v))
	}
	return binary.BigEndian.AppendUint16(line, v)
}
