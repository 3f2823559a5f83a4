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

// With u the mean squared change near a spring, over the light squared, its give (one
// over its stiffness) is looseness · light² · (giveSquare·u + giveRoot·√u). The root alone
// would be total variation; the square lets strong edges cost hardly more than weak ones.
const (
	giveSquare  = 0.6
	giveRoot    = 0.2
	leastChange = 0.015 // added to √u in quadrature, so that flat places keep some texture
)

// kinds holds, for brightness and for chroma, how much the changes of each plane loosen
// its springs, and how loose they are overall. Chroma mostly changes where it is seen to.
var kinds = [...]struct {
	shares [3]float32
	give   float32
}{
	{[3]float32{1, 0.3, 0.3}, 1},
	{[3]float32{0.04, 1, 1}, 0.67},
}

// springs holds the stiffness of the springs in one direction: for brightness, and for both planes of chroma.
type springs struct {
	step      int // from a pixel to its neighbour in a flat plane
	stiffness []float32
}

// of returns the stiffness for one channel of a tile's planes.
func (s *springs) of(channel, size int) []float32 { return s.stiffness[min(channel, 1)*size:][:size] }

// stiffen fits the springs to the present picture. Contrast is taken to grow with
// the light, so that shadows keep as much detail as highlights. Slack loosens them all.
// It leaves that light in t.work.
func (t *tile) stiffen(slack float32) {
	n, kinds := t.size, kinds[:min(t.channels(), len(kinds))]
	scale, energy, scratch := t.work[:n], t.residual[:n], t.direction[:n]
	copy(scale, t.x)
	soften(scale, scratch, t.stride, 1, 2)
	kernel.Limit(scale, scale, 0, 1)
	kernel.Scale(scale, scale, 1, t.dim())

	t.firmness = zeros(t.firmness, t.channels()*n)
	for i, d := range directions {
		s := &t.springs[i]
		s.step, s.stiffness = d.Y*t.stride+d.X, zeros(s.stiffness, len(kinds)*n)
		for k, kind := range kinds {
			clear(energy)
			for c := range t.channels() {
				kernel.AddSquaredStep(energy[:n-s.step], t.x[c*n:], s.step, kind.shares[c])
			}
			soften(energy, scratch, t.stride, 1)
			stiffness, give := s.of(k, n), slack*kind.give*looseness(d)
			kernel.Stiffness(stiffness[:n-s.step], energy, scale, give*giveSquare, give*giveRoot, leastChange*leastChange)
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
	const every, a, b = 5, giveSquare, giveRoot
	for i, d := range directions {
		loose, stiffness := float64(looseness(d)), t.springs[i].stiffness
		for y := t.core.Min.Y; y < t.core.Max.Y; y++ {
			for at := t.index(t.core.Min.X+y%every, y); at < t.index(t.core.Max.X, y); at += every {
				// The cost is 2/a · ln(a·√u + b), and give is a·u + b·√u.
				give := 1 / (loose * float64(stiffness[at]*t.work[at]*t.work[at]))
				cost += every * 2 / (loose * a) * math.Log((b+math.Sqrt(b*b+4*a*give))/2)
			}
		}
	}
	return cost
}

// looseness returns how much looser than straight ones the springs in a direction are: their length cubed.
func looseness(d image.Point) float32 {
	return float32(math.Pow(float64(d.X*d.X+d.Y*d.Y), 1.5))
}

// dim returns the light below which contrast is no longer taken to fall with it.
func (f *frame) dim() float32 { return 3*float32(math.Sqrt(float64(f.noise.Read))) + 0.001 }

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
