package hdr

import (
	"image"
	"math"

	"github.com/rowcam/rowcam/internal/kernel"
)

// The prior joins each pixel to its neighbours by springs. A spring is stiff
// where the picture changes little in its direction, so edges are smoothed and
// interpolated along their length but not across it.
var directions = [...]image.Point{{1, 0}, {0, 1}, {1, 1}, {-1, 1}, {2, 1}, {-2, 1}, {1, 2}, {-1, 2}}

// springs holds the stiffness of the springs in one direction.
type springs struct {
	step      int // from a pixel to its neighbour in a flat plane
	stiffness []float32
}

// stiffen fits the springs to the present picture. Contrast is taken to grow with
// the light, so that shadows keep as much detail as highlights.
func (t *tile) stiffen(round int) (cost float64) {
	scale, energy, scratch := t.work[:t.size], t.residual[:t.size], t.direction[:t.size]
	copy(scale, t.x)
	soften(scale, scratch, t.stride, 1)
	soften(scale, scratch, t.stride, 2)
	kernel.Limit(scale, scale, 0, 1)
	kernel.Scale(scale, scale, 1, t.dim())

	clear(t.diagonal0)
	for i := range t.springs {
		s, d := &t.springs[i], directions[i]
		s.step = d.Y*t.stride + d.X
		clear(energy)
		for c := range t.channels() {
			k := float32(1)
			if c > 0 {
				k = float32(T["cenergy"])
			}
			kernel.AddSquaredStep(energy[:t.size-s.step], t.x[c*t.size:], s.step, k)
		}
		soften(energy, scratch, t.stride, 1)
		s.stiffness = zeros(s.stiffness, t.size)
		length := math.Hypot(float64(d.X), float64(d.Y))
		weak := T["k"] * math.Pow(length, T["len"])
		if round == 0 {
			weak *= T["first"]
		}
		kernel.Stiffness(s.stiffness[:t.size-s.step], energy, scale, float32(weak*T["a"]), float32(weak*T["b"]), float32(T["least"]*T["least"]))
		if round < 0 {
			for y := t.core.Min.Y; y < t.core.Max.Y; y++ {
				for x := t.core.Min.X + y%5; x < t.core.Max.X; x += 5 {
					i := t.index(x, y)
					u := float64(energy[i]/(scale[i]*scale[i])) + T["least"]*T["least"]
					cost += 5 * 2 / (weak * T["a"]) * math.Log(T["a"]*math.Sqrt(u)+T["b"])
				}
			}
		}
		for y := range t.area.Dy() { // no spring may wrap round to the next row
			row := s.stiffness[y*t.stride:][:t.stride]
			clear(row[:max(-d.X, 0)])
			clear(row[t.stride-max(d.X, 0):])
		}
		kernel.AddScaled(t.diagonal0, s.stiffness, 1)
		kernel.AddScaled(t.diagonal0[s.step:], s.stiffness, 1)
	}
	return cost
}

// dim returns the light below which contrast no longer falls with it.
func (f *frame) dim() float32 {
	return float32(T["floor"]*math.Sqrt(float64(f.noise.Read)) + T["floor0"])
}

// firmness returns how much stiffer than those of brightness a channel's springs are.
func firmness(channel int) float32 {
	if channel == 0 {
		return 1
	}
	return float32(T["chroma"])
}

// addPrior adds the springs' pull on x to dst.
func (t *tile) addPrior(dst, x []float32) {
	for c := range t.channels() {
		dst, x, k := dst[c*t.size:][:t.size], x[c*t.size:][:t.size], firmness(c)
		for _, s := range t.springs {
			n, step := t.size, s.step
			kernel.AddSprings(dst[step:n-step], x, s.stiffness, step, k)
			for i := range step { // the first and last rows have neighbours on one side only
				j := n - 1 - i
				dst[i] += k * s.stiffness[i] * (x[i] - x[i+step])
				dst[j] += k * s.stiffness[j-step] * (x[j] - x[j-step])
			}
		}
	}
}
