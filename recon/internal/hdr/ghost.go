package hdr

import (
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/raster"
)

const (
	// Evidence between these two turns belief into doubt.
	innocent, guilty = 0.45, 0.7
	// How much a likeness to a shift counts. Aliasing can mimic one down the frame, but hardly one along the rows.
	shiftAlong, shiftDown = 1.6, 0.8
	// Of no concern are an excess of 3% of the light, and these shares of the squared slopes: shifts of half a pixel.
	harmless, harmlessAlong, harmlessDown = 0.03, 0.05, 0.1
)

// inquiry decides where a sub-image's excess is a ghost. Detail that only one class
// happens to see makes an excess too, but a shapeless one. A ghost carries on from
// one anchor to the next, or looks like the picture's edges, shifted.
type inquiry struct {
	// In square roots of light, so that highlights do not outvote their surroundings.
	excess, seen *raster.Image

	width, size int
	apart       int       // rows from one anchor to the next, or beyond the sub-images' own blur
	expected    []float32 // the excess's energy nearby, plus what is of no concern
	evidence    []float32 // the greatest share of that which a ghost explains

	sum, pattern, energy, scratch []float32
}

// ghosts returns the size of the excess where it is a ghost, and zero elsewhere.
// Severity scales the evidence. Both pictures are overwritten.
func (f *frame) ghosts(excess, seen *raster.Image, apart int, severity float32) *raster.Image {
	doubt := raster.NewImage(excess.Width, excess.Height, 1)
	if excess.Height <= 2*apart || excess.Width <= 2*apart {
		return doubt
	}
	for c := range excess.Channels {
		kernel.AddProduct(doubt.Pix, excess.Plane(c).Pix, excess.Plane(c).Pix, 1)
	}
	q := newInquiry(excess, seen, apart, f.dim())
	for _, slant := range [...]int{-apart, 0, apart} {
		q.carriesOn(apart*q.width + slant)
	}
	q.shifted(1, shiftAlong)
	q.shifted(q.width, shiftDown)

	kernel.Scale(q.evidence, q.evidence, severity/(guilty-innocent), -innocent/(guilty-innocent))
	kernel.Limit(q.evidence, q.evidence, 0, 1)
	// What was found is the core of a ghost; its fainter rim goes with it.
	soften(q.evidence, q.scratch, q.width, 1, apart)
	soften(doubt.Pix, q.scratch, q.width, 1, 2)
	kernel.Root(doubt.Pix, doubt.Pix, 1, 0)
	kernel.Multiply(doubt.Pix, doubt.Pix, q.evidence)
	q.addCreep(doubt.Pix)
	return doubt
}

func newInquiry(excess, seen *raster.Image, apart int, dim float32) *inquiry {
	n, width := excess.Width*excess.Height, excess.Width
	q := &inquiry{excess: excess, seen: seen, width: width, size: n, apart: apart}
	for _, plane := range []*[]float32{&q.expected, &q.evidence, &q.sum, &q.pattern, &q.energy, &q.scratch} {
		*plane = make([]float32, n)
	}
	kernel.Mix2(excess.Pix, seen.Pix, excess.Pix, 1, -1) // what was predicted
	kernel.Root(excess.Pix, excess.Pix, 1, dim)
	kernel.Root(q.seen.Pix, q.seen.Pix, 1, dim)
	kernel.Mix2(excess.Pix, q.seen.Pix, excess.Pix, 1, -1)

	kernel.Scale(q.expected, q.expected, 0, 1e-12)
	for c := range excess.Channels {
		d, light := excess.Plane(c).Pix, q.seen.Plane(c).Pix
		kernel.AddProduct(q.expected, d, d, 1)
		kernel.AddProduct(q.expected, light, light, harmless*harmless/4) // a root changes by half the share
		kernel.AddSquaredStep(q.expected[:n-1], light, 1, harmlessAlong)
		kernel.AddSquaredStep(q.expected[:n-width], light, width, harmlessDown)
	}
	q.pool(q.expected)
	return q
}

// pool averages a plane over a few anchors each way.
func (q *inquiry) pool(plane []float32) { soften(plane, q.scratch, q.width, 1, q.apart, 2*q.apart) }

// carriesOn weighs how much the excess resembles itself one step away.
func (q *inquiry) carriesOn(step int) {
	clear(q.sum)
	for c := range q.excess.Channels {
		d := q.excess.Plane(c).Pix
		kernel.AddProduct(q.sum[step:], d[step:], d, 0.5)
		kernel.AddProduct(q.sum[:q.size-step], d, d[step:], 0.5)
	}
	q.pool(q.sum)
	kernel.RaiseToRatio(q.evidence, q.sum, q.expected)
}

// shifted weighs how much the excess resembles the picture's slope along a step.
func (q *inquiry) shifted(step int, weight float32) {
	clear(q.sum)
	kernel.Scale(q.energy, q.energy, 0, 1e-12)
	for c := range q.excess.Channels {
		q.slope(c, step)
		kernel.AddProduct(q.sum, q.pattern, q.excess.Plane(c).Pix, weight)
		kernel.AddProduct(q.energy, q.pattern, q.pattern, weight)
	}
	q.pool(q.sum)
	q.pool(q.energy)
	kernel.Divide(q.energy, q.sum, q.energy) // the shift that fits best
	kernel.Multiply(q.sum, q.sum, q.energy)
	kernel.RaiseToRatio(q.evidence, q.sum, q.expected)
}

// slope sets q.pattern to a colour's change from one step before each pixel to one step after.
func (q *inquiry) slope(c, step int) {
	light := q.seen.Plane(c).Pix
	clear(q.pattern)
	kernel.Mix2(q.pattern[step:q.size-step], light[2*step:], light, 1, -1)
}
