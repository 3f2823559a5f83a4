package hdr

import (
	"image"
	"math"

	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/raster"
)

// effort says how often the springs are fitted anew, and how many steps of descent follow each time.
type effort struct{ rounds, steps int }

var (
	thorough = effort{4, 8} // more gains under 0.1 dB
	sketchy  = effort{2, 5} // enough to compare velocities
)

// tile solves one part of a frame at a time, and keeps its memory. Its planes are
// flat, and cover the core and a margin that the samples near its edge can see.
type tile struct {
	*frame
	doubts []*raster.Image // for each class, or nil

	core, area   image.Rectangle
	stride, size int // of one plane
	lines        []line
	springs      [len(directions)]springs

	x                         []float32 // the picture: brightness, then two planes of chroma if in colour
	residual, direction, work []float32 // of conjugate gradients; scratch between descents
	colors, tint              []float32 // see palette.go
	firmness                  []float32 // the sum of each pixel's springs
	diagonal, coupling        []float32 // the preconditioner
	samples, row              []float32 // memory for the lines, and for one of them
}

func (t *tile) index(x, y int) int { return (y-t.area.Min.Y)*t.stride + x - t.area.Min.X }

// solve returns the colour planes of an area and its margin.
func (t *tile) solve(core image.Rectangle, v velocity, e effort) []float32 {
	var reachX, reachY float64
	for _, r := range t.rows[core.Min.Y:core.Max.Y] {
		if x, y := v.reach(r.windows); max(x, y) <= farthest {
			reachX, reachY = max(reachX, x), max(reachY, y)
		}
	}
	margin := image.Pt(int(reachX)+5, int(reachY)+3)
	t.area = image.Rectangle{Min: core.Min.Sub(margin), Max: core.Max.Add(margin)}
	t.core = core
	t.stride, t.size = t.area.Dx(), t.area.Dx()*t.area.Dy()
	for _, planes := range []*[]float32{&t.x, &t.residual, &t.direction, &t.work, &t.diagonal, &t.colors, &t.tint} {
		*planes = zeros(*planes, t.channels()*t.size)
	}
	t.row = zeros(t.row, t.stride+2*padding)

	t.loadSamples(v)
	colors := t.guess()
	slack := float32(3) // the guess lacks detail, so its springs would be too stiff
	for range e.rounds {
		t.setColors(colors)
		t.stiffen(slack)
		t.imagineClipped(t.toColors(t.x))
		t.descend(e.steps)
		colors, slack = t.toColors(t.x), 1
	}
	return colors
}

// descend takes steps of preconditioned conjugate gradients on the present springs and weights.
func (t *tile) descend(steps int) {
	clear(t.diagonal)
	t.spread(t.diagonal, func(dst []float32, l *line) {
		// The exact diagonal, the squares' sum, would overrate how little a blurred sample says of smooth changes.
		var squares float32
		for _, r := range l.runs {
			squares += kernel.Dot(r.taps[:], r.taps[:])
		}
		kernel.Scale(dst, l.weight, 0, float32(math.Sqrt(float64(squares))))
	})
	t.prepare()

	t.multiply(t.residual, t.x, true)
	kernel.Scale(t.residual, t.residual, -1, 0)
	clear(t.direction)
	previous := float32(1)
	for range steps {
		t.precondition(t.work, t.residual)
		size := kernel.Dot(t.work, t.residual)
		kernel.Mix2(t.direction, t.work, t.direction, 1, size/previous)
		t.multiply(t.work, t.direction, false)
		curvature := kernel.Dot(t.direction, t.work)
		if !(curvature > 0 && size > 1e-6) {
			return
		}
		kernel.AddScaled(t.x, t.direction, size/curvature)
		kernel.AddScaled(t.residual, t.work, -size/curvature)
		previous = size
	}
}

// multiply sets dst to the normal equations' matrix times x; or, with misfit, to the cost's gradient at x.
func (t *tile) multiply(dst, x []float32, misfit bool) {
	colors := t.toColors(x)
	clear(dst)
	t.spread(dst, func(seen []float32, l *line) {
		l.gather(seen, colors, l.at, t.stride)
		if misfit {
			kernel.AddScaled(seen, l.value, -1)
		}
	})
	t.gatherColors(dst)
	t.addPrior(dst, x)
}
