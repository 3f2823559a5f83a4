package hdr

import (
	"image"
	"math"

	"github.com/rowcam/rowcam/internal/kernel"
)

// The prior joins each pixel to its neighbours by springs. A spring is stiff
// where the picture changes little in its direction, so edges are smoothed and
// interpolated along their length but not across it.
var directions = [...]image.Point{{1, 0}, {0, 1}, {1, 1}, {-1, 1}}

// springs holds the stiffness of the springs in one direction: for brightness, and for both planes of chroma.
type springs struct {
	step      int // from a pixel to its neighbour in a flat plane
	stiffness []float32
}

// of returns the stiffness for one channel of a tile's planes.
func (s *springs) of(channel, size int) []float32 { return s.stiffness[min(channel, 1)*size:][:size] }

// stiffen fits the springs to the present picture. Contrast is taken to grow with
// the light, so that shadows keep as much detail as highlights.
func (t *tile) stiffen(slack float64) {
	n, kinds := t.size, min(t.channels(), 2)
	scale, energy, scratch := t.work[:n], t.residual[:n], t.direction[:n]
	copy(scale, t.x)
	soften(scale, scratch, t.stride, 1)
	soften(scale, scratch, t.stride, 2)
	kernel.Limit(scale, scale, 0, 1)
	kernel.Scale(scale, scale, 1, t.dim())

	t.firmness = zeros(t.firmness, t.channels()*n)
	for i, d := range directions {
		s := &t.springs[i]
		s.step, s.stiffness = d.Y*t.stride+d.X, zeros(s.stiffness, kinds*n)
		for kind := range kinds {
			shares, weak := [3]float64{1, T["cenergy"], T["cenergy"]}, slack*T["k"]*float64(d.X*d.X+d.Y*d.Y)
			if kind == 1 {
				shares, weak = [3]float64{T["lum"], 1, 1}, weak/T["chroma"]
			}
			clear(energy)
			for c := range t.channels() {
				kernel.AddSquaredStep(energy[:n-s.step], t.x[c*n:], s.step, float32(shares[c]))
			}
			soften(energy, scratch, t.stride, 1)
			stiffness := s.of(kind, n)
			kernel.Stiffness(stiffness[:n-s.step], energy, scale, float32(weak*T["a"]), float32(weak*T["b"]), float32(T["least"]*T["least"]))
			for y := range t.area.Dy() { // no spring may wrap round to the next row
				row := stiffness[y*t.stride:][:t.stride]
				clear(row[:max(-d.X, 0)])
				clear(row[t.stride-max(d.X, 0):])
			}
		}
		for c := range t.channels() {
			firmness := t.firmness[c*n:][:n]
			kernel.AddScaled(firmness, s.of(c, n), 1)
			kernel.AddScaled(firmness[s.step:], s.of(c, n), 1)
		}
	}
}

// strain returns the prior's cost over the tile's core, from every fifth pixel: the
// function of a spring's energy whose slope is its stiffness.
func (t *tile) strain() (cost float64) {
	t.stiffen(1)
	scale := t.work
	a, b := T["a"], T["b"]
	for i, d := range directions {
		weak, stiffness := T["k"]*float64(d.X*d.X+d.Y*d.Y), t.springs[i].stiffness
		for y := t.core.Min.Y; y < t.core.Max.Y; y++ {
			for at := t.index(t.core.Min.X+y%5, y); at < t.index(t.core.Max.X, y); at += 5 {
				// Solve a·u + b·√u = give for a·√u + b.
				give := 1 / (weak * float64(stiffness[at]*scale[at]*scale[at]))
				cost += 5 * 2 / (weak * a) * math.Log((b+math.Sqrt(b*b+4*a*give))/2)
			}
		}
	}
	return cost
}

// dim returns the light below which contrast no longer falls with it.
func (f *frame) dim() float32 {
	return float32(T["floor"]*math.Sqrt(float64(f.noise.Read)) + T["floor0"])
}

// addPrior adds the springs' pull on x to dst.
func (t *tile) addPrior(dst, x []float32) {
	n := t.size
	for c := range t.channels() {
		dst, x := dst[c*n:][:n], x[c*n:][:n]
		for _, s := range t.springs {
			stiffness, step := s.of(c, n), s.step
			kernel.AddSprings(dst[step:n-step], x, stiffness, step)
			for i := range step { // the first and last rows have neighbours on one side only
				j := n - 1 - i
				dst[i] += stiffness[i] * (x[i] - x[i+step])
				dst[j] += stiffness[j-step] * (x[j] - x[j-step])
			}
		}
	}
}
