package deskew

import (
	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
)

// slopeNoise is the flow's allowance for noise. It is generous, since pictures made of
// some of the rows are aliased too.
const slopeNoise = 0.015

// motion is the velocity of what a picture shows, on a coarse grid.
type motion struct {
	flow.Field     // in steps of the grid per gap
	step       int // pixels from one point of the grid to the next
}

// stillness returns the motion of a scene at rest.
func (l *layout) stillness() motion {
	const step = 64
	return motion{flow.NewField(cover(l.width, step), cover(l.height, step)), step}
}

// timeAt returns, of one time for each line, the time at a height on m's grid.
func (l *layout) timeAt(when []float32, m motion, y float32) float32 {
	return when[min(max(int((y+0.5)*float32(m.step)/float32(l.period)), 0), len(when)-1)]
}

// perGap turns the flow from one group's picture to another's into velocities. What
// moves along the readout takes longer to meet it again than what stands still.
func (l *layout) perGap(m motion, from, to *group) {
	// The limit bounds the search for taps, whatever the flow of a meaningless frame.
	cells := float32(m.step) / float32(l.period)
	limit, aliased := 256/cells, len(from.lines) < l.cellRows()
	parallel.Rows(m.U.Height, func(y int) {
		start := l.timeAt(from.when, m, float32(y))
		us, vs := m.U.Row(0, y), m.V.Row(0, y)
		for x, v := range vs {
			elapsed := l.timeAt(to.when, m, float32(y)+v) - start
			if abs(elapsed) < 0.25 {
				us[x], vs[x] = 0, 0
				continue
			}
			share := 1 / elapsed
			if aliased {
				share *= credit(us[x]*cells, v*cells)
			}
			us[x], vs[x] = clamp(us[x]*share, limit), clamp(v*share, limit)
		}
	})
}

// credit returns how much to believe of a flow, in cells, between two pictures made
// of different lines. A sharp level edge at rest seems to move by one line between them.
func credit(u, v float32) float32 {
	evidence := 6*u*u + 0.6*v*v
	evidence *= evidence
	return evidence / (evidence + 1)
}

func clamp(v, limit float32) float32 {
	if v > limit {
		return limit
	}
	if v < -limit {
		return -limit
	}
	return v
}

// carry sets dst to the velocities of src, which belong to the times from, at the
// places that their points have reached by the time to.
func (l *layout) carry(dst, src motion, from []float32, to float32) {
	src.Advect(dst.Field, func(y int) float32 { return to - l.timeAt(from, src, float32(y)) })
}

// course is the motion along one line, as the painter reads it.
type course struct {
	u, v []float32 // in cells per gap, for each column of the grid
	step int
}

// along sets c to the motion along the line at height y.
func (c *course) along(l *layout, m motion, y int) {
	if len(c.u) != m.U.Width {
		c.u, c.v = make([]float32, m.U.Width), make([]float32, m.U.Width)
	}
	c.step = m.step
	scale := float32(m.step) / float32(l.period)
	at := max((float32(y)+0.5)/scale-0.5, 0)
	above := min(int(at), m.U.Height-1)
	below, part := min(above+1, m.U.Height-1), at-float32(above)
	kernel.Mix2(c.u, m.U.Row(0, above), m.U.Row(0, below), scale*(1-part), scale*part)
	kernel.Mix2(c.v, m.V.Row(0, above), m.V.Row(0, below), scale*(1-part), scale*part)
}

// point returns the middle of the pixels from..to of the line at height y.
func (c *course) point(l *layout, y, from, to int, time float32) point {
	first, last := (from+to-1)/2/c.step, (from+to)/2/c.step
	last = min(last, len(c.u)-1)
	x := float32(from+to-1) / 2
	return point{
		y: y, left: x / float32(l.period), right: (float32(l.width-1) - x) / float32(l.period), time: time,
		velocity: velocity{(c.u[first] + c.u[last]) / 2, (c.v[first] + c.v[last]) / 2},
	}
}
