package hdr

import (
	"image"
	"math"

	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/raster"
)

// tile solves one part of a frame at a time, and keeps its memory. Its planes are
// flat, and cover a margin that the samples near its edge can see.
type tile struct {
	*frame
	doubts []*raster.Image

	core, area   image.Rectangle
	stride, size int
	lines        []line
	springs      [len(directions)]springs

	x                                   []float32 // the picture: brightness, then two chroma planes if in colour
	residual, direction, work, diagonal []float32 // of conjugate gradients, shaped like x
	colors                              []float32 // x, or a direction, in red, green and blue
	tint                                []float32 // see palette.go
	firmness                            []float32 // the prior's part of the diagonal
	coupling, samples, row                        []float32
}

func (t *tile) index(x, y int) int { return (y-t.area.Min.Y)*t.stride + x - t.area.Min.X }

// solve returns the colour planes of an area and its margin.
func (t *tile) solve(core image.Rectangle, v velocity, rounds, steps int) []float32 {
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
	t.guess()
	for round := range rounds {
		if round == 0 {
			t.stiffen(T["first"])
		} else {
			t.setColors(t.toColors(t.x))
			t.stiffen(1)
		}
		t.imagineClipped(t.toColors(t.x))
		t.descend(steps)
	}
	return t.toColors(t.x)
}

// guess starts from the anchors, interpolated, and smoothed where they are noisy.
func (t *tile) guess() {
	period, width := t.mosaic.Period(), t.light.Width
	for first := range period {
		anchors := t.members(0, period, first)
		if len(anchors) == 0 {
			continue
		}
		for y := t.area.Min.Y; y < t.area.Max.Y; y++ {
			above, below, part := between(anchors, float64(y))
			a, b := t.light.Row(0, above), t.light.Row(0, below)
			for phase := range min(period, width) {
				c, share := t.mosaic.Channel(phase, first), float32(0.5)
				if c == 1 {
					share /= 2
				}
				wa, wb := share*float32(1-part)/t.rows[above].gain, share*float32(part)/t.rows[below].gain
				out := t.colors[c*t.size+t.index(t.area.Min.X, y):][:t.stride]
				last := phase + (width-1-phase)&^(period-1)
				for i := range out {
					x := min(max(t.area.Min.X+i, phase), last)
					off := (x - phase) & (period - 1)
					out[i] += wa*(a[x-off]+a[x+off]) + wb*(b[x-off]+b[x+off])
				}
			}
		}
	}
	calm, scratch := t.work[:t.size], t.residual[:t.size]
	gk := float32(T["guess"]) * t.noise.Read
	for c := range t.channels() {
		plane := t.colors[c*t.size:][:t.size]
		copy(calm, plane)
		soften(calm, scratch, t.stride, 1)
		soften(calm, scratch, t.stride, 2)
		for i, v := range calm {
			plane[i] = v + (plane[i]-v)*v*v/(v*v+gk)
		}
	}
	t.setColors(t.colors)
	if T["flat"] > 0 {
		clear(t.x[t.size:])
	}
}

// descend takes steps of preconditioned conjugate gradients on the present springs and weights.
func (t *tile) descend(steps int) {
	clear(t.diagonal)
	t.spread(t.diagonal, func(dst []float32, l *line) {
		var squares float32
		for _, r := range l.runs {
			squares += kernel.Dot(r.taps[:], r.taps[:])
		}
		kernel.Scale(dst, l.weight, 0, float32(math.Pow(float64(squares), T["pre"])))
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
