package deskew

import (
	"math"

	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// undershoot is the share by which interpolation may fall below the darkest pixel that
// it starts from. Beside a highlight, ringing would otherwise draw a black line.
const undershoot = 0.25

// A painter makes a picture in one pass, from one estimate of the motion. Pixels that
// move alike form a run, which shares its taps and weights and so is a plain filter.
type painter struct {
	*layout
	brushes []brush // one for each worker
}

// brush is the memory that painting a line needs.
type brush struct {
	course
	light  [2][]float32
	padded [4][]uint16
}

func newPainter(l *layout) *painter {
	p := &painter{l, make([]brush, parallel.Workers())}
	for i := range p.brushes {
		b := &p.brushes[i]
		for part := range l.period {
			b.light[part] = make([]float32, l.width)
		}
		for t := range b.padded {
			b.padded[t] = make([]uint16, l.width+3*l.period)
		}
	}
	return p
}

// paint shows a group's lines at one time for each height. It hands each line's
// rows of pixels to emit, from several goroutines.
func (p *painter) paint(frames []*raster.Raw, g *group, m motion, when []float32, emit func(y int, rows [][]float32)) {
	parallel.Bands(p.cellRows(), 16, func(worker, top, bottom int) {
		b := &p.brushes[worker]
		for y := top; y < bottom; y++ {
			b.along(p.layout, m, y)
			longest := max(abs(g.start-when[y]), abs(g.stop-when[y]))
			for from := 0; from < p.width; {
				to := p.runEnd(&b.course, from, longest)
				p.run(b, frames, g, b.point(p.layout, y, from, to, when[y]), from, to)
				from = to
			}
			emit(y, b.light[:min(p.period, p.height-y*p.period)])
		}
	})
}

// runEnd returns where the run that starts at a pixel ends: where the motion has
// changed, or near the picture's sides, where taps drop out one by one.
func (p *painter) runEnd(c *course, from int, longestLag float32) int {
	const tolerance = 0.75 // cells per gap
	shortest := max(c.step, 4)
	column, columns := from/c.step, shortest/c.step
	u, v := c.u[column], c.v[column]
	side := int(abs(u) * longestLag * float32(p.period))
	to := from + shortest
	if from >= side {
		for last := p.width - side - shortest; to <= last; to += shortest {
			column += columns
			if du, dv := c.u[column]-u, c.v[column]-v; du*du+dv*dv > tolerance*tolerance {
				break
			}
		}
	}
	return min(to, p.width)
}

// run paints the pixels from..to of a line, which move like the point at.
func (p *painter) run(b *brush, frames []*raster.Raw, g *group, at point, from, to int) {
	var (
		room [4]tap
		k    kriging
	)
	taps := g.nearest(room[:], at)
	// The faster a point moves, the less exactly its path is known.
	k.solve(taps, 0.4+0.15*(abs(at.u)+abs(at.v)))
	shares := k.weights()
	for part := range p.period {
		var (
			rows   [4][]uint16
			filter kernel.CountFilter
		)
		for i := range rows {
			t := &taps[min(i, len(taps)-1)]
			counts, gain := p.row(frames, t.line, part)
			var cubic [4]float32
			rows[i], cubic = p.window(counts, b.padded[i], from, to, at.u*t.lag)
			if i == 0 {
				filter.FloorGain = gain * (1 - undershoot)
			}
			gain *= shares[i]
			filter.Offset -= gain * p.black
			for j, w := range cubic {
				filter.Weights[4*i+j] = gain * w
			}
		}
		filter.Black = p.black
		kernel.FilterCounts(b.light[part][from:to], &rows, &filter, p.period)
	}
}

// window returns the counts and the weights that interpolate the pixels from..to of a
// row, moved by a number of cells. Beyond the row's ends its last cells repeat, in spare.
func (l *layout) window(counts, spare []uint16, from, to int, cells float32) (window []uint16, cubic [4]float32) {
	whole := math.Floor(float64(cells))
	cubic[0], cubic[1], cubic[2], cubic[3] = flow.CubicWeights(cells - float32(whole))
	from, to = from+(int(whole)-1)*l.period, to+(int(whole)+2)*l.period
	if from >= 0 && to <= len(counts) {
		return counts[from:to], cubic
	}
	window = spare[:to-from]
	last, phase := len(counts)-1, l.period-1
	for x := from; x < min(to, 0); x++ {
		window[x-from] = counts[min(x&phase, last)]
	}
	if start, end := max(from, 0), min(to, len(counts)); start < end {
		copy(window[start-from:], counts[start:end])
	}
	for x := max(from, len(counts)); x < to; x++ {
		window[x-from] = counts[max(last-(x-last)&phase, 0)]
	}
	return window, cubic
}
