package exr

import (
	"bytes"
	"compress/zlib"
	"io"
	"math"
	"slices"

	"github.com/rowcam/rowcam/internal/parallel"
)

// Encode writes scan lines of 32-bit floats with ZIP, which loses nothing.
func Encode(w io.Writer, m *Image) error {
	lines := linesPerBlock[zip]
	blocks := make([][]byte, (m.Height+lines-1)/lines)
	parallel.Bands(m.Height, lines, func(_, from, to int) { blocks[from/lines] = encodeBlock(m, from, to) })

	head := encodeHeader(m)
	offset := uint64(len(head) + 8*len(blocks))
	for _, b := range blocks {
		head = le.AppendUint64(head, offset)
		offset += uint64(len(b))
	}
	for _, part := range slices.Insert(blocks, 0, head) {
		if _, err := w.Write(part); err != nil {
			return err
		}
	}
	return nil
}

func ints(values ...int) (data []byte) {
	for _, v := range values {
		data = le.AppendUint32(data, uint32(v))
	}
	return data
}

func encodeHeader(m *Image) []byte {
	names := "BGR" // channels go in the order of the alphabet
	if m.Channels == 1 {
		names = "Y"
	}
	var channels []byte
	for _, name := range []byte(names) {
		channels = slices.Concat(channels, []byte{name, 0}, ints(floatSample, 0, 1, 1))
	}
	head := append([]byte(Magic), ints(2)...)
	add := func(name, kind string, value []byte) {
		head = slices.Concat(head, []byte(name+"\x00"+kind+"\x00"), ints(len(value)), value)
	}
	window, one := ints(0, 0, m.Width-1, m.Height-1), le.AppendUint32(nil, math.Float32bits(1))
	add("channels", "chlist", append(channels, 0))
	add("compression", "compression", []byte{zip})
	add("dataWindow", "box2i", window)
	add("displayWindow", "box2i", window)
	add("lineOrder", "lineOrder", []byte{0})
	add("pixelAspectRatio", "float", one)
	add("screenWindowCenter", "v2f", ints(0, 0))
	add("screenWindowWidth", "float", one)
	return append(head, 0)
}

func encodeBlock(m *Image, from, to int) []byte {
	lines := make([]byte, 0, 4*m.Width*m.Channels*(to-from))
	for y := from; y < to; y++ {
		for c := m.Channels - 1; c >= 0; c-- {
			for _, v := range m.Pix[(c*m.Height+y)*m.Width:][:m.Width] {
				lines = le.AppendUint32(lines, math.Float32bits(v))
			}
		}
	}
	var packed bytes.Buffer
	z, _ := zlib.NewWriterLevel(&packed, zlib.BestSpeed) // neither the level nor a Buffer can fail
	_, _ = z.Write(predict(lines))
	_ = z.Close()
	if packed.Len() < len(lines) {
		lines = packed.Bytes()
	}
	return append(ints(from, len(lines)), lines...)
}
