// Package rowmotion is the motion analysis of Xu et al.: it ranks rows by how fast
// their content moves, so that a mid-aligned shot can expose the fastest for the least time.
package rowmotion

import (
	"math"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// Pair is the thumbnails of two frames, and the flow from the later to the earlier.
// It lies on the later frame, which is nearer to the shot being planned.
type Pair struct {
	earlier, later *raster.Image
	flow           flow.Field
	step, rows     int // of the frames: pixels to one of a thumbnail, and height
}

// Compare finds the flow between two frames of one size.
func Compare(a, b *raster.Raw, ofA, ofB *addrgen.Schedule) *Pair {
	p := &Pair{step: flow.ThumbnailStep(a.Width, a.Height), rows: a.Height}
	// Each row's full scale, in units that the frames share. Both are clipped at the
	// lower one, or else a change of exposure would make highlights seem to move.
	shortest, _ := ofB.ExposureRange()
	fullScale := func(raw *raster.Raw, s *addrgen.Schedule, y int) float32 {
		scale := float64(shortest) / float64(s.Exposure(y))
		if a.Gain > 0 && b.Gain > 0 {
			scale *= b.Gain / raw.Gain
		}
		return float32(scale)
	}
	thumbnail := func(raw *raster.Raw, s *addrgen.Schedule) *raster.Image {
		light, levels := raster.NewImage(raw.Width, raw.Height, 1), develop.LevelsOf(&s.Sensor)
		parallel.Rows(raw.Height, func(y int) {
			row, limit := light.Row(0, y), min(fullScale(a, ofA, y), fullScale(b, ofB, y))
			levels.Row(row, raw.Row(y), fullScale(raw, s, y))
			for x, v := range row {
				if v > limit {
					row[x] = limit
				}
			}
		})
		for step := 1; step < p.step; step *= 2 {
			half := raster.NewImage((light.Width+1)/2, (light.Height+1)/2, 1)
			flow.Halve(half, light)
			light = half
		}
		return light
	}
	p.earlier, p.later = thumbnail(a, ofA), thumbnail(b, ofB)
	flow.Prepare(p.later, p.earlier)
	opt := flow.Fast()
	opt.Finest = 0
	p.flow = flow.Estimate(p.later, p.earlier, opt)
	return p
}

// Mean returns the mean length of the flow in each row.
func (p *Pair) Mean() []float64 {
	return p.perRow(1, func(int) float64 { return 1 })
}

// Subject returns the speed of what moves in each row. Flow counts only where it explains
// the frames clearly better than rest does, since elsewhere it is noise, or blurs
// nothing. A fourth power lets a small fast subject outweigh a wide slow one.
func (p *Pair) Subject() []float64 {
	const (
		window  = 3    // pixels of a thumbnail
		visible = 1e-5 // a smaller squared difference blurs nothing that shows
	)
	atRest, moved := flow.Grey(p.earlier), flow.Grey(p.earlier)
	flow.Warp(moved, p.earlier, p.flow, 1)
	for _, m := range []*raster.Image{atRest, moved} {
		kernel.AddScaled(m.Pix, p.later.Pix, -1)
		kernel.Multiply(m.Pix, m.Pix, m.Pix)
		flow.Smooth(m, window, window)
	}
	return p.perRow(4, func(i int) float64 {
		// Interpolation alone quietens noise by a third.
		return min(max(float64(atRest.Pix[i]/(moved.Pix[i]+visible))-2, 0), 1)
	})
}

// perRow returns, for each row of the frames, a power mean of the flow's weighted length in their pixels.
func (p *Pair) perRow(power float64, weight func(i int) float64) []float64 {
	width := p.later.Width
	coarse := make([]float64, p.later.Height)
	parallel.Rows(len(coarse), func(y int) {
		var sum float64
		for i := y * width; i < (y+1)*width; i++ {
			if w := weight(i); w > 0 {
				sum += w * math.Pow(math.Hypot(float64(p.flow.U.Pix[i]), float64(p.flow.V.Pix[i])), power)
			}
		}
		coarse[y] = float64(p.step) * math.Pow(sum/float64(width), 1/power)
	})
	motion := make([]float64, p.rows)
	for row := range motion {
		y, part := math.Modf(max((float64(row)+0.5)/float64(p.step)-0.5, 0))
		motion[row] = (1-part)*coarse[int(y)] + part*coarse[min(int(y)+1, len(coarse)-1)]
	}
	return motion
}

// Clipped returns the rows of a frame in which the Schedule next would clip over one
// pixel in a hundred that its shortest exposure would not.
func Clipped(raw *raster.Raw, taken, next *addrgen.Schedule) (rows []int) {
	levels := develop.LevelsOf(&taken.Sensor)
	shortest, _ := next.ExposureRange()
	light := make([]float32, raw.Width)
	for y := range raw.Height {
		levels.Row(light, raw.Row(y), float32(float64(shortest)/float64(taken.Exposure(y))))
		limit, lost := float32(float64(shortest)/float64(next.Exposure(y))), 0
		for _, v := range light {
			// A pixel that is clipped already lies on the limit when the exposure stays.
			if v > 0.999*limit && v < 0.999 {
				lost++
			}
		}
		if 100*lost > raw.Width {
			rows = append(rows, y)
		}
	}
	return rows
}
