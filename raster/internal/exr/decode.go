package exr

import (
	"cmp"
	"fmt"
	"math"

	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster/internal/input"
)

// Image is one or three planes of light, laid out as in raster.Image.
type Image struct {
	Pix           []float32
	Width, Height int
	Channels      int
}

// block is a band of scan lines or a tile, still compressed.
type block struct {
	x, y, width, height int
	data                []byte
}

// Decode reads a whole file.
func Decode(file []byte) (*Image, error) {
	c := &cursor{data: file}
	h, err := readHeader(c)
	if err != nil {
		return nil, err
	}
	blocks, err := h.findBlocks(c, file)
	if err != nil {
		return nil, err
	}
	m := &Image{make([]float32, h.width*h.height*h.planes), h.width, h.height, h.planes}
	errs := make([]error, parallel.Workers())
	parallel.Bands(len(blocks), 1, func(worker, i, _ int) {
		if errs[worker] != nil {
			return
		}
		if lines, err := h.expand(blocks[i]); err != nil {
			errs[worker] = fmt.Errorf("row %d: %w", blocks[i].y, err)
		} else {
			h.place(m, blocks[i], lines)
		}
	})
	if err := cmp.Or(errs...); err != nil {
		return nil, err
	}
	return m, nil
}

// findBlocks follows the offset table, which runs from the top whatever the
// order of lines, and checks that the file is long enough to hold what it claims.
func (h *header) findBlocks(table *cursor, file []byte) ([]block, error) {
	const densest = 1032 // deflate's best ratio, which RLE and PIZ do not reach
	var blocks []block
	left := len(file)
	for y := 0; y < h.height; y += h.blockHeight {
		for x := 0; x < h.width; x += h.blockWidth {
			offset := table.unsigned(8)
			if table.short || offset == 0 || offset > uint64(len(file)) {
				return nil, input.ErrCutOff
			}
			c := &cursor{data: file[offset:]}
			var placed bool
			if h.tiled {
				placed = [4]int{c.int(), c.int(), c.int(), c.int()} == [4]int{x / h.blockWidth, y / h.blockHeight, 0, 0}
			} else {
				placed = c.int() == h.top+y
			}
			b := block{x, y, min(h.blockWidth, h.width-x), min(h.blockHeight, h.height-y), c.take(c.int())}
			size := int64(b.width*b.height) * int64(h.pixelSize)
			if left -= len(b.data); c.short {
				return nil, input.ErrCutOff
			} else if !placed || left < 0 || size > min(densest*int64(len(b.data)), input.MaxFile) {
				return nil, fmt.Errorf("row %d: %w", y, errDamaged)
			}
			blocks = append(blocks, b)
		}
	}
	return blocks, nil
}

// expand returns a block's lines, each holding one channel after another.
func (h *header) expand(b block) ([]byte, error) {
	size := b.width * b.height * h.pixelSize
	switch {
	case len(b.data) == size: // what would not shrink is stored as it is
		return b.data, nil
	case h.compression == rle:
		return expandRLE(b.data, size)
	case h.compression == zips || h.compression == zip:
		return expandZIP(b.data, size)
	case h.compression == piz:
		return h.expandPIZ(b, size)
	}
	return nil, errDamaged
}

func (h *header) place(m *Image, b block, lines []byte) {
	for y := b.y; y < b.y+b.height; y++ {
		for _, ch := range h.channels {
			if ch.plane >= 0 {
				convert(m.Pix[(ch.plane*m.Height+y)*m.Width+b.x:][:b.width], lines, ch.kind)
			}
			lines = lines[b.width*ch.size:]
		}
	}
}

func convert(row []float32, samples []byte, kind int) {
	for x := range row {
		switch kind {
		case halfSample:
			row[x] = fromHalf(le.Uint16(samples[2*x:]))
		case floatSample:
			row[x] = math.Float32frombits(le.Uint32(samples[4*x:]))
		default:
			row[x] = float32(le.Uint32(samples[4*x:]))
		}
	}
}

// fromHalf widens an IEEE 754 binary16.
func fromHalf(half uint16) float32 {
	sign, rest := uint32(half&0x8000)<<16, uint32(half&0x7fff)<<13
	if half&0x7c00 == 0x7c00 {
		return math.Float32frombits(sign | 0x7f800000 | rest)
	}
	// Multiplying moves the exponent's bias from 15 to 127, for subnormals too.
	return math.Float32frombits(sign|rest) * 0x1p112
}
