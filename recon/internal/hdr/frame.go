// Package hdr recovers one sharp picture from a frame whose rows were exposed
// for different times.
//
// Solve finds the full-resolution picture whose blurred and shifted rows explain
// every sample. It first measures camera shake (shake.go, confirm.go) and marks where
// the longer rows saw something else (doubt.go, ghost.go, creep.go). Then, tile by
// tile, it minimises the misfit to the samples (samples.go) plus a prior that adapts to
// the picture's own edges (prior.go), and bounds the ringing (rim.go). Paper is
// the method of Gu et al. 2010, 5.2.
package hdr

import (
	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/raster"
)

// Distinct is the least ratio at which two exposures count as different.
const Distinct = 1.2

// anchorReach is how many rows, or pairs of rows, away a row looks for a shorter one.
const anchorReach = 8

// window is a time of gathering light, in shortest exposures from the instant that the picture shows.
type window struct{ from, to float64 }

func (w window) middle() float64 { return (w.from + w.to) / 2 }

// row says how one row was exposed.
type row struct {
	gain    float32 // its exposure over the shortest
	windows []window
	// class is the index of the sub-image that it belongs to. Class 0 holds the anchors:
	// the shortest rows of their neighbourhood, which define the instant and are always believed.
	class int
}

// frame is a coded frame, ready to solve.
type frame struct {
	light   *raster.Image // shares of full scale, mosaic and all
	mosaic  raster.Mosaic
	noise   develop.Noise
	rows    []row
	classes int
}

func newFrame(raw *raster.Raw, s *addrgen.Schedule) *frame {
	f := &frame{
		light:  develop.Light(raw, &s.Sensor),
		mosaic: s.Sensor.Mosaic,
		noise:  develop.EstimateNoise(raw, &s.Sensor),
		rows:   make([]row, len(s.Rows)),
	}
	shortest, _ := s.ExposureRange()
	unit := float64(shortest)
	for y := range f.rows {
		f.rows[y].gain = float32(float64(s.Exposure(y)) / unit)
	}
	f.classify()

	anchors := f.members(0, 1, 0)
	for y := range f.rows {
		above, below, part := between(anchors, float64(y))
		instant := (1-part)*float64(s.Middle(above)) + part*float64(s.Middle(below))
		from, to := s.Window(y)
		f.rows[y].windows = []window{{(float64(from) - instant) / unit, (float64(to) - instant) / unit}}
	}
	return f
}

// classify groups the rows that have shorter ones on both sides by how much longer they are.
func (f *frame) classify() {
	period := f.mosaic.Period()
	shortestIn := func(from, to int) float32 {
		least := float32(1e30)
		for y := max(from, 0); y < min(to, len(f.rows)); y++ {
			least = min(least, f.rows[y].gain)
		}
		return least
	}
	classOf := map[int]int{0: 0}
	for y := 0; y < len(f.rows); y += period {
		from, to := y-anchorReach*period, y+(anchorReach+1)*period
		above, below := shortestIn(from, y), shortestIn(y+period, to)
		shorter := max(above, below)
		if from < 0 || to > len(f.rows) {
			shorter = min(above, below)
		}
		rank, own := 0, shortestIn(y, y+period) // so the shortest row of all is an anchor, whatever its partner
		// The bounds lie between the usual ratios, so that a moved reset changes no class.
		for _, bound := range [...]float32{Distinct, 2.8, 5.6, 11, 45} {
			if own > bound*shorter {
				rank++
			}
		}
		if _, known := classOf[rank]; !known {
			classOf[rank] = len(classOf)
		}
		for i := y; i < min(y+period, len(f.rows)); i++ {
			f.rows[i].class = classOf[rank]
		}
	}
	f.classes = len(classOf)
}

// members lists the rows of a class among every step-th row from first.
func (f *frame) members(class, step, first int) []int {
	var rows []int
	for y := first; y < len(f.rows); y += step {
		if f.rows[y].class == class {
			rows = append(rows, y)
		}
	}
	return rows
}

// channels returns the number of colours.
func (f *frame) channels() int { return 2*f.mosaic.Period() - 1 }
