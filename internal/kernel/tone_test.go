package kernel

import (
	"math"
	"testing"
)

func TestToneTwins(t *testing.T) {
	// Rounding may fall either way, by one code.
	light := func(r *rows) []float32 { return r.floats(0, -0.2, 1.2) }
	codes := func(r *rows, planes ...[]uint8) {
		for _, plane := range planes {
			for _, code := range plane {
				r.keep(float32(code) / 256)
			}
			clear(plane)
		}
	}
	twins(t, "ToneGrey", 1.0/256, func(r *rows) {
		y := r.bytes(0)
		ToneGrey(y, light(r))
		codes(r, y)
	})
	twins(t, "ToneColor", 1.0/256, func(r *rows) {
		y, cb, cr := r.bytes(0), r.bytes(0), r.bytes(0)
		ToneColor(y, cb, cr, light(r), light(r), light(r))
		codes(r, y, cb, cr)
	})
}

func TestToneGreyShowsWildValuesAsBlackOrWhite(t *testing.T) {
	inf := float32(math.Inf(1))
	light := []float32{float32(math.NaN()), -inf, -1, 0, 1, 2, 1e30, inf, float32(math.NaN())}
	got := make([]uint8, len(light))
	ToneGrey(got, light)
	if want := "\x00\x00\x00\x00\xff\xff\xff\xff\x00"; string(got) != want {
		t.Errorf("got %v, want %v", got, []byte(want))
	}
}
