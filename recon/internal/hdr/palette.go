package hdr

import "github.com/rowcam/rowcam/internal/kernel"

// A colour tile's unknowns are brightness and two planes of chroma, which are zero
// where a pixel has the tint of its neighbourhood. Chroma is far smoother than
// brightness, and saying so is what demosaicks the picture.
//
//	colours = tint · (fromOpponents × unknowns)
const (
	rootHalf   = 0.70710678
	rootThirds = 1.22474487 // √(3/2)
)

var (
	// The columns are orthogonal, and of length √3.
	fromOpponents = [9]float32{1, rootThirds, -rootHalf, 1, 0, 2 * rootHalf, 1, -rootThirds, -rootHalf}
	transposed    = transpose(fromOpponents, 1)
	toOpponents   = transpose(fromOpponents, 1.0/3)
	third         = transpose(toOpponents, 1)
)

func transpose(m [9]float32, gain float32) (t [9]float32) {
	for i, v := range m {
		t[i%3*3+i/3] = gain * v
	}
	return t
}

// setColors makes the tile's colour planes its picture, and takes the tint from them.
func (t *tile) setColors(colors []float32) {
	if t.channels() == 1 {
		copy(t.x, colors)
		return
	}
	n := t.size
	kernel.Limit(t.tint, colors, 0, 1)
	for c := range 3 {
		soften(t.tint[c*n:][:n], t.work, t.stride, 1, 2, 4)
	}
	// A little grey keeps every colour's gain well above zero, and noise out of it.
	kernel.Tint(t.tint[:n], t.tint[n:], t.tint[2*n:], 0.1, 0.3*t.dim())
	kernel.Divide(t.x, colors, t.tint)
	t.mix(t.x, t.x, &toOpponents)
}

// toColors returns the colour planes of x, which are valid until the next call.
func (t *tile) toColors(x []float32) []float32 {
	if t.channels() == 1 {
		return x
	}
	t.mix(t.colors, x, &fromOpponents)
	kernel.Multiply(t.colors, t.colors, t.tint)
	return t.colors
}

// gatherColors is the transpose of toColors, in place.
func (t *tile) gatherColors(planes []float32) {
	if t.channels() == 3 {
		kernel.Multiply(planes, planes, t.tint)
		t.mix(planes, planes, &transposed)
	}
}

// prepare completes the preconditioner, given the samples' part of the diagonal in t.diagonal.
//
// A sample fixes one colour, which is a mix of all three unknowns, so each pixel's 3×3
// block is inverted whole. In colours, that block is a diagonal plus one number everywhere.
func (t *tile) prepare() {
	if t.channels() == 1 {
		kernel.AddScaled(t.diagonal, t.firmness, 1)
		return
	}
	brightness, chroma := t.firmness[:t.size], t.firmness[t.size:]
	kernel.Multiply(t.diagonal, t.diagonal, t.tint)
	kernel.Multiply(t.diagonal, t.diagonal, t.tint)
	for c := range 3 {
		kernel.AddScaled(t.diagonal[c*t.size:][:t.size], chroma, 1.0/3)
	}
	t.coupling = zeros(t.coupling, t.size)
	kernel.Mix2(t.coupling, brightness, chroma, 1.0/9, -1.0/9)
}

// precondition sets dst to a cheap guess at the change that would remove a residual.
func (t *tile) precondition(dst, residual []float32) {
	if t.channels() == 1 {
		kernel.Divide(dst, residual, t.diagonal)
		return
	}
	t.mix(dst, residual, &third)
	kernel.SolveCoupled(t.coupling, dst, t.diagonal)
	t.mix(dst, dst, &toOpponents)
}

func (t *tile) mix(dst, src []float32, matrix *[9]float32) {
	n := t.size
	kernel.Mix3(dst[:n], dst[n:], dst[2*n:], src, src[n:], src[2*n:], matrix)
}
