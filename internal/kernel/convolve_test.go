package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestConvolveTwins(t *testing.T) {
	twins(t, "Convolve", 1e-5, func(r *rows) {
		const depth, outputs, stride = 12, 32, 5
		n := r.n
		r.n = 0
		f := Pack(r.floats(3*depth*outputs, -1, 1), r.floats(outputs, -1, 1), depth)
		f.ReLU, f.Add = n&1 != 0, n&2 != 0
		Convolve(r.floats(n*outputs, -1, 1), r.floats(n*stride+40, -1, 1), &f, []int{0, 33, 7}, stride, n)
	})
}

func TestConvolveFollowsItsDefinition(t *testing.T) {
	const depth, outputs, stride, n = 8, 32, 4, 7
	r := &rows{rng: rand.New(rand.NewPCG(1, 2))}
	offsets := []int{3, 20}
	weights, bias := r.floats(len(offsets)*depth*outputs, -1, 1), r.floats(outputs, -1, 1)
	src, before := r.floats(60, -1, 1), r.floats(n*outputs, -1, 1)
	f, dst := Pack(weights, bias, depth), slices.Clone(before)
	f.ReLU, f.Add = true, true
	Convolve(dst, src, &f, offsets, stride, n)
	for i, got := range dst {
		p, o := i/outputs, i%outputs
		want := before[i] + bias[o]
		for tap, offset := range offsets {
			for k := range depth {
				want += src[offset+p*stride+k] * weights[(tap*depth+k)*outputs+o]
			}
		}
		if want = max(want, 0); math.Abs(float64(got-want)) > 1e-5 {
			t.Fatalf("pixel %d, output %d is %v, want %v", p, o, got, want)
		}
	}
}

func BenchmarkConvolve(b *testing.B) {
	const channels, n = 64, 96
	r := &rows{rng: rand.New(rand.NewPCG(1, 2))}
	f := Pack(r.floats(9*channels*channels, -1, 1), r.floats(channels, -1, 1), 3*channels)
	const row = (n + 2) * channels
	dst, src := make([]float32, n*channels), r.floats(3*row, -1, 1)
	besideTwin(b, func() { Convolve(dst, src, &f, []int{0, row, 2 * row}, channels, n) })
}
