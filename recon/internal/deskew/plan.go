package deskew

import (
	"errors"
	"slices"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/raster"
)

// layout is the shape of a sensor's frames, and how their counts become light.
type layout struct {
	width, height int // in pixels
	period        int // pixels along the side of a cell
	black         float32
	gains         []float32 // for each row: light per count
}

func newLayout(s *addrgen.Schedule) layout {
	levels := develop.LevelsOf(&s.Sensor)
	shortest, _ := s.ExposureRange()
	l := layout{s.Sensor.Width, s.Sensor.Height, s.Sensor.Mosaic.Period(), levels.Black, make([]float32, len(s.Rows))}
	for row := range l.gains {
		l.gains[row] = float32(float64(shortest)/float64(s.Exposure(row))) / (levels.White - levels.Black)
	}
	return l
}

// cellRows returns the height in cells.
func (l *layout) cellRows() int { return cover(l.height, l.period) }

// row returns one of the rows of pixels in a line. A last line that lacks it
// borrows from the line above.
func (l *layout) row(frames []*raster.Raw, of line, part int) (counts []uint16, gain float32) {
	y := of.y*l.period + part
	if y >= l.height {
		y = max(y-l.period, 0)
	}
	return frames[of.frame].Row(y), l.gains[y]
}

// Plan holds all that depends on a Schedule alone. The instant to show is its time 0.
type Plan struct {
	layout
	all, early, late *group
	frames           int
}

// leastGap is the share of the readout by which neighbouring rows must lag. Below
// it, an error in their flow would be multiplied many times over.
const leastGap = 0.1

// NewPlan prepares to show frames at an instant between 0, the earliest row's
// mid-exposure, and 1, the latest's. It returns no plan if the frame needs none,
// because all its rows show one instant.
func NewPlan(s *addrgen.Schedule, instant float64) (*Plan, error) {
	start, stop := readout(s)
	if stop-start < 2*float64(s.Sensor.Timing().Line) || s.Sensor.Height < 2*s.Sensor.Mosaic.Period() {
		return nil, nil
	}
	if err := checkExposures(s); err != nil {
		return nil, err
	}
	p := &Plan{layout: newLayout(s), frames: 1}
	height := p.cellRows()
	lines := make([]line, height)
	for y := range lines {
		top, bottom := y*p.period, min((y+1)*p.period, p.height)-1
		lines[y] = line{y: y, time: float32((middle(s, top)/2 + middle(s, bottom)/2 - start) / (stop - start))}
	}
	p.all = newGroup(lines, height)
	if early, late := p.all.split(); len(early) > 1 && len(late) > 1 && interleaved(early, late) {
		p.early, p.late = newGroup(early, height), newGroup(late, height)
	}
	if p.early == nil || p.gap() < leastGap {
		// The frame before this one must supply the early lines.
		earlier, both := slices.Clone(lines), make([]line, 0, 2*height)
		for y := range lines {
			earlier[y].time -= float32(float64(s.Period) / (stop - start))
			lines[y].frame = 1
			both = append(both, earlier[y], lines[y])
		}
		p.all, p.early, p.late, p.frames = newGroup(both, height), newGroup(earlier, height), newGroup(lines, height), 2
	}
	gap := p.gap()
	for _, g := range []*group{p.all, p.early, p.late} {
		g.shift(float32(instant), gap)
	}
	return p, nil
}

// Frames returns how many consecutive frames a picture needs: two, unless the
// readout sweeps the frame more than once.
func (p *Plan) Frames() int { return p.frames }

// interleaved reports whether two sets of lines take turns often enough for each to make a picture.
func interleaved(a, b []line) bool {
	const longestRun = 16 // lines, on average
	runs := 1
	for i, l := range a[1:] {
		if l.y != a[i].y+1 {
			runs++
		}
	}
	return runs > 1 && runs*2*longestRun >= len(a)+len(b)
}

// gap returns the mean lag of the late group behind the early one.
func (p *Plan) gap() float32 {
	var sum float32
	for y, late := range p.late.when {
		sum += late - p.early.when[y]
	}
	return sum / float32(len(p.late.when))
}

// middle returns a row's mid-exposure time in ticks.
func middle(s *addrgen.Schedule, row int) float64 {
	return float64(s.Rows[row].Open+s.Rows[row].Close) / 2
}

// readout returns the earliest and the latest mid-exposure time, in ticks.
func readout(s *addrgen.Schedule) (start, stop float64) {
	start, stop = middle(s, 0), middle(s, 0)
	for row := range s.Rows {
		start, stop = min(start, middle(s, row)), max(stop, middle(s, row))
	}
	return start, stop
}

// checkExposures refuses a Schedule whose neighbouring rows clip at different
// levels, since each highlight would then come out striped.
func checkExposures(s *addrgen.Schedule) error {
	const ratio = 1.5
	steps := 0
	for row := 1; row < len(s.Rows); row++ {
		a, b := float64(s.Rows[row-1].Exposure()), float64(s.Rows[row].Exposure())
		if a > ratio*b || b > ratio*a {
			steps++
		}
	}
	if 5*steps > len(s.Rows) {
		return errors.New("the exposure changes from row to row, which codes brightness and not motion; use decode hdr")
	}
	return nil
}
