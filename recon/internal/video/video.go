// Package video recovers a clip from one snapshot of a shuffled shutter (Vera et
// al. 2022), in which each pixel saw the scene at its own time.
//
// Each of its three solvers fills grey frames from grey samples; Decode takes
// Bayer snapshots through any of them.
package video

import (
	"cmp"
	"slices"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/raster"
)

// Samples is a snapshot: the light on each pixel, and the turn in which it was
// seen, from 0 to Turns − 1.
type Samples struct {
	*raster.Image
	Turn  []uint16
	Turns int
}

// frameOf returns which of a number of equal parts of the readout a pixel was seen in.
func (s *Samples) frameOf(pixel, frames int) int {
	return int(int64(s.Turn[pixel]) * int64(frames) / int64(s.Turns))
}

// A Solver fills black, grey frames that divide the readout evenly, and reports the share done.
type Solver func(s *Samples, frames []*raster.Image, progress func(float64))

// Turns returns each scan line's place in the order of mid-exposure times. With equal exposures, that is its slot.
func Turns(s *addrgen.Schedule) []uint16 {
	lines := make([]int, len(s.Rows))
	for i := range lines {
		lines[i] = i
	}
	slices.SortFunc(lines, func(a, b int) int {
		p, q := &s.Rows[a], &s.Rows[b]
		return cmp.Or(cmp.Compare(p.Open+p.Close, q.Open+q.Close), cmp.Compare(p.Slot, q.Slot))
	})
	turns := make([]uint16, len(lines))
	for turn, line := range lines {
		turns[line] = uint16(turn)
	}
	return turns
}

// Decode returns count frames. Under a mosaic it solves each colour on its own,
// and then, unless detail is nil, finds the brightness of all pixels together with that.
func Decode(raw *raster.Raw, schedule *addrgen.Schedule, count int, solve, detail Solver, progress func(float64)) []*raster.Image {
	sensor := &schedule.Sensor
	s := &Samples{develop.Radiance(raw, schedule), sensor.Wiring.Lines(raw.Width, raw.Height), raw.Height}
	turns := Turns(schedule)
	for i, line := range s.Turn {
		s.Turn[i] = turns[line]
	}
	frames := make([]*raster.Image, count)
	if sensor.Mosaic == raster.Mono {
		for f := range frames {
			frames[f] = raster.NewImage(s.Width, s.Height, 1)
		}
		if detail != nil {
			solve = detail
		}
		solve(s, frames, progress)
		return frames
	}

	for f := range frames {
		frames[f] = raster.NewImage(s.Width, s.Height, 3)
	}
	if detail == nil {
		solveColors(s, frames, solve, progress)
	} else {
		solveColors(s, frames, solve, stage(progress, 0, 4))
		solveBrightness(s, sensor.Mosaic, frames, detail, func(done float64) { progress((1 + 3*done) / 4) })
	}
	developAll(frames, sensor)
	return frames
}

// stage reports on one of a number of equal parts of a job.
func stage(progress func(float64), part, parts int) func(float64) {
	return func(done float64) { progress((float64(part) + done) / float64(parts)) }
}
