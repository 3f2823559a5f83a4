package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

// rows makes the random arguments of one call of a kernel, and remembers them.
// Each slice starts at an odd address, between guards that must stay as they are.
type rows struct {
	n       int // the length of the row under test
	rng     *rand.Rand
	buffers []func() []float64
}

const guard = 16

func random[T float32 | int32 | uint16 | uint8](r *rows, extra int, draw func() T) []T {
	start, n := guard+r.rng.IntN(8), r.n+extra
	buffer := make([]T, start+n+guard)
	for i := range buffer {
		buffer[i] = draw()
	}
	r.buffers = append(r.buffers, func() []float64 {
		values := make([]float64, len(buffer))
		for i, v := range buffer {
			values[i] = float64(v)
		}
		return values
	})
	return buffer[start : start+n : start+n]
}

// floats returns n+extra values between lo and hi.
func (r *rows) floats(extra int, lo, hi float32) []float32 {
	return random(r, extra, func() float32 { return lo + (hi-lo)*r.rng.Float32() })
}

// row returns n values between −1 and 1.
func (r *rows) row() []float32 { return r.floats(0, -1, 1) }

// counts returns n+extra 16-bit values.
func (r *rows) counts(extra int) []uint16 {
	return random(r, extra, func() uint16 { return uint16(r.rng.Uint32()) })
}

// bytes returns n+extra bytes.
func (r *rows) bytes(extra int) []uint8 {
	return random(r, extra, func() uint8 { return uint8(r.rng.Uint32()) })
}

// keep adds a kernel's returned values to what is compared.
func (r *rows) keep(results ...float32) {
	for _, v := range results {
		r.buffers = append(r.buffers, func() []float64 { return []float64{float64(v)} })
	}
}

// twins runs call with and without vectors, on rows of every short length and a
// long odd one. All its slices must then agree within tolerance, which is
// relative for values above 1.
func twins(t *testing.T, name string, tolerance float64, call func(r *rows)) {
	t.Run(name, func(t *testing.T) {
		lengths := []int{1021}
		for n := range 70 {
			lengths = append(lengths, n)
		}
		for _, n := range lengths {
			fast := &rows{n: n, rng: rand.New(rand.NewPCG(1, uint64(n)))}
			plain := &rows{n: n, rng: rand.New(rand.NewPCG(1, uint64(n)))}
			call(fast)
			withoutVectors(func() { call(plain) })
			for b, buffer := range plain.buffers {
				got := fast.buffers[b]()
				for i, want := range buffer() {
					if !(math.Abs(got[i]-want) <= tolerance*max(1, math.Abs(want))) {
						t.Fatalf("length %d, argument %d, element %d with guards: %s gives %v, plain Go %v", n, b, i, InstructionSet(), got[i], want)
					}
				}
			}
		}
	})
}

// besideTwin times a kernel with vectors and without.
func besideTwin(b *testing.B, call func()) {
	loop := func(b *testing.B) {
		for b.Loop() {
			call()
		}
	}
	b.Run("vector", loop)
	withoutVectors(func() { b.Run("twin", loop) })
}
