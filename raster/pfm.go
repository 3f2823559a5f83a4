package raster

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/rowcam/rowcam/raster/internal/input"
)

// decodePFM reads a portable float map, whose rows run from the bottom up. The
// scale's sign gives the byte order; values are divided by its size, as in OpenCV and ffmpeg.
func decodePFM(src *input.Source, _ ReadOptions) (*still, error) {
	h := pnmHeader{src: src}
	channels := 1
	if h.word() == "PF" {
		channels = 3
	}
	width, height := h.size()
	word := h.word()
	if h.err != nil {
		return nil, h.err
	}
	var scale float64
	if !parseFinite(word, &scale) || scale == 0 {
		return nil, fmt.Errorf("the scale %q is not a number such as -1.0", word)
	}
	var order binary.ByteOrder = binary.BigEndian
	if scale < 0 {
		order = binary.LittleEndian
	}
	data, err := input.Read[byte](src, nil, 4*width*height*channels)
	if err != nil {
		return nil, err
	}
	m, gain := NewImage(width, height, channels), float32(1/math.Abs(scale))
	for c := range channels {
		for y := range height {
			row, stored := m.Row(c, y), data[4*((height-1-y)*width*channels+c):]
			for x := range row {
				row[x] = gain * math.Float32frombits(order.Uint32(stored[4*channels*x:]))
			}
		}
	}
	return &still{image: m}, nil
}

func encodePFM(w io.Writer, m *Image, _ bool) error {
	magic := "Pf"
	if m.Channels == 3 {
		magic = "PF"
	}
	_, err := fmt.Fprintf(w, "%s\n%d %d\n-1.0\n", magic, m.Width, m.Height)
	line := make([]byte, 4*m.Width*m.Channels)
	for y := m.Height - 1; y >= 0 && err == nil; y-- {
		for c := range m.Channels {
			for x, v := range m.Row(c, y) {
				binary.LittleEndian.PutUint32(line[4*(x*m.Channels+c):], math.Float32bits(v))
			}
		}
		_, err = w.Write(line)
	}
	return err
}
