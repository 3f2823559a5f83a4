package flow

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rowcam/rowcam/raster"
)

// texture returns a picture of waves of many sizes that can be sampled anywhere.
func texture(seed uint64) func(x, y float64) float64 {
	rng := rand.New(rand.NewPCG(seed, 0))
	var waves [16][3]float64
	for i := range waves {
		frequency, angle := 0.04*math.Pow(1.25, float64(i)), 2*math.Pi*rng.Float64()
		waves[i] = [3]float64{frequency * math.Cos(angle), frequency * math.Sin(angle), 2 * math.Pi * rng.Float64()}
	}
	return func(x, y float64) float64 {
		sum := 0.5
		for _, w := range waves {
			sum += 0.04 * math.Sin(w[0]*x+w[1]*y+w[2])
		}
		return sum
	}
}

func draw(width, height int, light func(x, y float64) float64) *raster.Image {
	m := raster.NewImage(width, height, 1)
	for i := range m.Pix {
		m.Pix[i] = float32(light(float64(i%width), float64(i/width)))
	}
	return m
}

// meanError leaves out a margin, where the first picture shows what the second does not.
func meanError(f Field, truth func(x, y float64) (u, v float64)) float64 {
	const margin = 12
	var sum, count float64
	for y := margin; y < f.U.Height-margin; y++ {
		for x := margin; x < f.U.Width-margin; x++ {
			u, v := truth(float64(x), float64(y))
			sum += math.Hypot(float64(f.at(x, y).u)-u, float64(f.at(x, y).v)-v)
			count++
		}
	}
	return sum / count
}

func TestEstimateFindsCameraMotion(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for seed := range uint64(5) {
		dx, dy, roll, dimming := 20*rng.Float64()-10, 20*rng.Float64()-10, 0.04*rng.Float64(), 0.05*rng.Float64()
		motion := func(x, y float64) (u, v float64) { return dx + roll*(y-50), dy - roll*(x-70) }
		light := texture(seed)
		a := draw(141, 103, func(x, y float64) float64 { u, v := motion(x, y); return light(x+u, y+v) - dimming })
		b := draw(141, 103, light)
		for limit, opt := range map[float64]Options{0.1: Fine(), 0.25: Fast()} {
			if e := meanError(Estimate(a, b, opt), motion); !(e < limit) {
				t.Errorf("seed %d, %+v: the error is %.3f pixels, want under %v", seed, opt, e, limit)
			}
		}
	}
}

func TestEstimateKeepsASubjectApartFromItsBackground(t *testing.T) {
	ground, subject := texture(1), texture(2)
	covers := func(x, y float64) bool { return x >= 40 && x < 88 && y >= 30 && y < 70 }
	at := func(shift float64) *raster.Image {
		return draw(128, 100, func(x, y float64) float64 {
			if covers(x-shift, y) {
				return subject(x-shift, y)
			}
			return ground(x, y)
		})
	}
	e := meanError(Estimate(at(0), at(5), Fine()), func(x, y float64) (u, v float64) {
		if covers(x, y) {
			return 5, 0
		}
		return 0, 0
	})
	if !(e < 0.3) {
		t.Errorf("the error is %.3f pixels", e)
	}
}

// Stale planes in the arena must not show in a result, whatever the sizes before.
func TestEstimatorForgetsEarlierPictures(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	var used Estimator
	for range 40 {
		width, height := 1+rng.IntN(1+rng.IntN(70)), 1+rng.IntN(1+rng.IntN(70))
		noise := func(_, _ float64) float64 { return rng.Float64() }
		a, b := draw(width, height, noise), draw(width, height, noise)
		got, want := used.Coarse(a, b, Fine()), new(Estimator).Coarse(a, b, Fine())
		// NaN equals nothing, so this also shows that noise gives a finite field.
		if !slices.Equal(got.U.Pix, want.U.Pix) || !slices.Equal(got.V.Pix, want.V.Pix) {
			t.Fatalf("at %dx%d, a used estimator and a new one differ", width, height)
		}
	}
}

func TestWarpMovesAPicture(t *testing.T) {
	const width, height = piece + 44, 20
	light := texture(3)
	f := Field{draw(width, height, func(x, _ float64) float64 { return 2 - x/100 }), draw(width, height, func(_, _ float64) float64 { return -1.4 })}
	got := raster.NewImage(width, height, 1)
	Warp(got, draw(width, height, light), f, 0.5)
	for y := 3; y < height-3; y++ {
		for x := 3; x < width-3; x++ {
			if want := light(float64(x)+1-float64(x)/200, float64(y)-0.7); math.Abs(float64(got.Row(0, y)[x])-want) > 0.004 {
				t.Fatalf("pixel (%d, %d) is %v, want %v", x, y, got.Row(0, y)[x], want)
			}
		}
	}
}

func TestAdvectCarriesVectorsAlong(t *testing.T) {
	// The point that starts at x has the vector x/10, so it arrives at 1.1·x.
	f, carried := NewField(100, 2), NewField(100, 2)
	f.U = draw(100, 2, func(x, _ float64) float64 { return x / 10 })
	f.Advect(carried, func(int) float32 { return 1 })
	if got := carried.at(55, 1).u; abs(got-5) > 0.01 {
		t.Errorf("the vector at 55 is %v, want the 5 that started at 50", got)
	}
}

func BenchmarkEstimate(b *testing.B) {
	light := texture(1)
	first, second := draw(640, 480, light), draw(640, 480, func(x, y float64) float64 { return light(x+3.3, y-1.2) })
	for name, opt := range map[string]Options{"fast": Fast(), "fine": Fine()} {
		b.Run(name, func(b *testing.B) {
			var e Estimator
			for b.Loop() {
				e.Coarse(first, second, opt)
			}
		})
	}
}
