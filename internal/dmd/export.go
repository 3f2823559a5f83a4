package dmd

import (
	"encoding/binary"
	"fmt"
	"image"
	"image/png"
	"io"
	"path/filepath"

	"github.com/rowcam/rowcam/internal/atomicfile"
)

// TimingFile lists the patterns of an export.
const TimingFile = "timing.csv"

// Export writes every pattern into a folder as a 1-bit "png" or "bmp", and their timing; all of it or nothing.
func (q *Sequence) Export(folder, format string, progress func(done float64)) error {
	encode := func(w io.Writer, m *image.Paletted) error { return png.Encode(w, m) }
	if format == "bmp" {
		encode = writeBMP
	}
	var files atomicfile.Group
	timing := []byte("file,start_ns,duration_ns,dark_after_ns\n")
	for i, p := range q.Patterns {
		name := fmt.Sprintf("pattern-%05d.%s", i, format)
		if err := files.Write(filepath.Join(folder, name), func(w io.Writer) error { return encode(w, q.Draw(p)) }); err != nil {
			return err
		}
		next := p.End
		if i+1 < len(q.Patterns) {
			next = q.Patterns[i+1].Start
		}
		timing = fmt.Appendf(timing, "%s,%d,%d,%d\n", name, p.Start, p.End-p.Start, next-p.End)
		progress(float64(i+1) / float64(len(q.Patterns)))
	}
	err := files.Write(filepath.Join(folder, TimingFile), func(w io.Writer) error {
		_, err := w.Write(timing)
		return err
	})
	if err != nil {
		return err
	}
	return files.Commit()
}

// writeBMP writes a black and white picture at one bit a pixel, which x/image/bmp cannot.
func writeBMP(w io.Writer, m *image.Paletted) error {
	const headerSize, infoSize = 62, 40
	width, height := m.Rect.Dx(), m.Rect.Dy()
	stride := (width + 31) / 32 * 4
	bits := make([]byte, stride*height)
	for y := range height {
		row := bits[(height-1-y)*stride:] // bottom row first
		for x, on := range m.Pix[y*m.Stride:][:width] {
			row[x/8] |= on << (7 - x%8)
		}
	}
	header := struct {
		Magic                   [2]byte
		FileSize, _, BitsAt     uint32
		InfoSize, Width, Height uint32
		Planes, BitsPerPixel    uint16
		_, BitsSize, _, _       uint32
		Colors, _               uint32
		Palette                 [2]uint32
	}{
		Magic: [2]byte{'B', 'M'}, FileSize: uint32(headerSize + len(bits)), BitsAt: headerSize,
		InfoSize: infoSize, Width: uint32(width), Height: uint32(height), Planes: 1, BitsPerPixel: 1,
		BitsSize: uint32(len(bits)), Colors: 2, Palette: [2]uint32{0, 0xffffff},
	}
	if err := binary.Write(w, binary.LittleEndian, header); err != nil {
		return err
	}
	_, err := w.Write(bits)
	return err
}
