package livehdr

import (
	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/raster"
)

// apron is how far the demosaicking filters reach.
const apron = 2

// colors holds what kernel.DemosaicRow needs for even and for odd rows.
type colors [2]struct {
	isGreen []float32
	matrix  [9]float32
}

func newColors(s *addrgen.Sensor) *colors {
	if s.Mosaic == raster.Mono {
		return nil
	}
	matrix := s.ColorMatrix
	if matrix == [9]float64{} {
		matrix = [9]float64{0: 1, 4: 1, 8: 1}
	}
	c := new(colors)
	for y := range c {
		c[y].isGreen = make([]float32, s.Width)
		for x := range s.Width {
			c[y].isGreen[x] = float32(s.Mosaic.Channel(x, y) & 1)
		}
		own := s.Mosaic.Channel(0, y) + s.Mosaic.Channel(1, y) - 1 // the one that is not green
		for out := range 3 {
			for k, in := range [3]int{own, 1, 2 - own} {
				c[y].matrix[3*out+k] = float32(matrix[3*out+in])
			}
		}
	}
	return c
}

// colorBand merges two rows ahead of the row that it demosaicks.
func (m *Merger) colorBand(rows *scratch, raw *raster.Raw, from, to int, emit func(y int, light [][]float32)) {
	width := raw.Width
	for y := from - 2*apron; y < to; y++ {
		newest := rows.merged[0]
		copy(rows.merged[:], rows.merged[1:])
		rows.merged[2*apron] = newest

		inside := newest[apron:][:width]
		m.mergeRow(inside, raw, develop.Mirror(y+apron, raw.Height))
		kernel.CompandMosaic(inside)
		for x := range apron {
			newest[x] = inside[develop.Mirror(x-apron, width)]
			newest[apron+width+x] = inside[develop.Mirror(width+x, width)]
		}
		if y >= from {
			c := &m.colors[y&1]
			kernel.DemosaicRow(rows.light[0], rows.light[1], rows.light[2], &rows.merged, c.isGreen, &c.matrix)
			emit(y, rows.light[:])
		}
	}
}
