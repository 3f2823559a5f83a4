package hdr

import (
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/raster"
)

// A share of the excess's energy between these two turns belief into doubt.
const innocent, guilty = 0.45, 0.7

// inquiry decides where a sub-image's excess is a ghost. Detail that only one class
// happens to see makes an excess too, but a shapeless one. A ghost either carries on
// from one anchor to the next, or looks like the picture's edges, shifted.
type inquiry struct {
	excess, seen *raster.Image
	width, size  int
	apart        int       // rows from one anchor to the next, or beyond the sub-images' own blur
	expected     []float32 // the excess's energy nearby, plus what is of no concern
	evidence     []float32 // the greatest share of that which a ghost explains
	sum, scratch []float32
}

// ghosts returns the size of the excess where it is a ghost, and zero elsewhere.
func (f *frame) ghosts(excess, seen *raster.Image, apart int) *raster.Image {
	doubt := raster.NewImage(excess.Width, excess.Height, 1)
	if excess.Height <= 2*apart || excess.Width <= 2*apart {
		return doubt
	}
	n, width, energy := len(doubt.Pix), doubt.Width, doubt.Pix
	q := inquiry{
		excess: excess, seen: seen, width: width, size: n, apart: apart,
		expected: make([]float32, n), evidence: make([]float32, n), sum: make([]float32, n), scratch: make([]float32, n),
	}
	// Of no concern are 3% of the light, shifts of half a pixel, and noise.
	for c := range excess.Channels {
		d, light := excess.Plane(c).Pix, seen.Plane(c).Pix
		kernel.AddProduct(energy, d, d, 1)
		kernel.AddProduct(q.expected, light, light, 0.03*0.03)
		kernel.AddSquaredStep(q.expected[:n-1], light, 1, 0.05)
		kernel.AddSquaredStep(q.expected[:n-width], light, width, 0.1)
	}
	kernel.AddScaled(q.expected, energy, 1)
	kernel.Scale(q.expected, q.expected, 1, 0.05*f.noise.Read*float32(excess.Channels))
	q.pool(q.expected)

	for _, slant := range [...]int{-apart, 0, apart} {
		q.carriesOn(apart*width + slant)
	}
	// Aliasing can mimic a shift down the frame, but hardly one along the rows.
	q.shifted(1, 1.6)
	q.shifted(width, 0.8)

	kernel.Scale(q.evidence, q.evidence, 1/(guilty-innocent), -innocent/(guilty-innocent))
	kernel.Limit(q.evidence, q.evidence, 0, 1)
	// What was found is the core of a ghost; its fainter rim goes with it.
	soften(q.evidence, q.scratch, width, 1, apart)
	soften(energy, q.scratch, width, 1, 2)
	kernel.Root(energy, energy, 1, 0)
	kernel.Multiply(energy, energy, q.evidence)
	return doubt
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
	slope, slopes := make([]float32, q.size), make([]float32, q.size)
	clear(q.sum)
	kernel.Scale(slopes, slopes, 0, 1e-12)
	for c := range q.excess.Channels {
		light := q.seen.Plane(c).Pix
		kernel.Mix2(slope[step:q.size-step], light[2*step:], light, 1, -1)
		kernel.AddProduct(q.sum, slope, q.excess.Plane(c).Pix, weight)
		kernel.AddProduct(slopes, slope, slope, weight)
	}
	q.pool(q.sum)
	q.pool(slopes)
	kernel.Divide(slope, q.sum, slopes) // the shift that fits best
	kernel.Multiply(q.sum, q.sum, slope)
	kernel.RaiseToRatio(q.evidence, q.sum, q.expected)
}
