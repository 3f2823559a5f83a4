package livehdr

import (
	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/raster"
)

// apron is how far kernel.GreenRow reaches.
const apron = 2

// colors holds what demosaicking needs for even and for odd rows.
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

// colorBand works down a band in three steps: it merges row y+3, finds the green
// of row y+1, and colours row y. Rows beyond the frame mirror those inside.
func (m *Merger) colorBand(rows *scratch, raw *raster.Raw, from, to int, emit func(y int, light [][]float32)) {
	for y := from - 2*(apron+1); y < to; y++ {
		merged := advance(rows.merged[:])
		m.mergeRow(merged[apron:][:raw.Width], raw, develop.Mirror(y+1+apron, raw.Height))
		kernel.CompandMosaic(merged[apron:][:raw.Width])
		mirrorEnds(merged, apron)
		if y < from-2 {
			continue
		}
		difference := advance(rows.differences[:])
		kernel.GreenRow(difference[1:][:raw.Width], &rows.merged, m.colors[(y+1)&1].isGreen)
		mirrorEnds(difference, 1)
		if y >= from {
			kernel.ColorRow(rows.light[0], rows.light[1], rows.light[2], rows.merged[1][apron:], &rows.differences, &m.colors[y&1].matrix)
			emit(y, rows.light[:])
		}
	}
}

// advance moves a ring's oldest row to its end, and returns that row.
func advance(ring [][]float32) []float32 {
	oldest := ring[0]
	ring[copy(ring, ring[1:])] = oldest
	return oldest
}

// mirrorEnds fills a row's margins from the pixels between them.
func mirrorEnds(row []float32, margin int) {
	inside := row[margin : len(row)-margin]
	for x := range margin {
		row[x] = inside[develop.Mirror(x-margin, len(inside))]
		row[margin+len(inside)+x] = inside[develop.Mirror(len(inside)+x, len(inside))]
	}
}
