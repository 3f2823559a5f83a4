package recon

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/internal/testtool"
	"github.com/rowcam/rowcam/raster"
)

func TestLiveBracketIsAsGoodAsBracketOnATripod(t *testing.T) {
	frames, truth := shootBracket(t, raster.Mono, stillStudio(), []float64{1}, hdrUnit, 4*hdrUnit, 16*hdrUnit)
	score, light := tonedScore(t, truth), new(raster.Image)
	slices.Reverse(frames)
	live, best := score(light, new(LiveBracket).Decode(light, frames...)), score(Bracket(frames, Options{}))
	t.Logf("%.1f dB; Bracket %.1f dB", live, best)
	if live < best-1.5 {
		t.Error("want it within 1.5 dB")
	}
}

func TestLiveAverageFollowsMotionAndExposure(t *testing.T) {
	// The exposure changes twice, and the fan and the bus move in all.
	exposures := append(slices.Repeat([]time.Duration{2 * hdrUnit / 16}, 8), hdrUnit/16, hdrUnit/16)
	view := scene.Drift(scene.Studio(hdrWidth, hdrHeight), 0.05, 0.02, hdrUnit)
	frames, _ := shootBracket(t, raster.Mono, view, []float64{16}, exposures...)
	// Played backwards, they end at the instant of the truth.
	first, truth := shootBracket(t, raster.Mono, view, []float64{16}, hdrUnit/16)
	slices.Reverse(frames)
	var average LiveAverage
	light := new(raster.Image)
	for _, f := range frames[:len(frames)-1] {
		if err := average.Decode(light, f); err != nil {
			t.Fatal(err)
		}
	}
	score := tonedScore(t, truth)
	averaged, single := score(light, average.Decode(light, first[0])), score(Plain(first[0], Options{}))
	t.Logf("%.1f dB; one frame %.1f dB", averaged, single)
	if averaged < single+4 {
		t.Error("want a gain of 4 dB")
	}
}

// One of each decoder takes frames of every small size in turn, and must give back an even grey.
func TestMergersKeepAFlatField(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	var bracket LiveBracket
	var average LiveAverage
	light := new(raster.Image)
	for range 60 {
		sensor := testtool.Sensor(2+rng.IntN(40), 2+2*rng.IntN(45))
		sensor.Mosaic = raster.Mosaic(rng.IntN(5))
		f := Frame{raster.NewRaw(sensor.Width, sensor.Height, sensor.Bits), testtool.Compile(t, sensor, "rolling", hdrUnit)}
		for i := range f.Raw.Pix {
			f.Raw.Pix[i] = uint16(sensor.BlackLevel + (f.Raw.White()-sensor.BlackLevel)/4)
		}
		check := func(m *raster.Image, err error) {
			t.Helper()
			if err != nil || m.Width != sensor.Width || m.Height != sensor.Height || slices.ContainsFunc(m.Pix, func(v float32) bool { return !(math.Abs(float64(v)-0.25) < 1e-3) }) {
				t.Fatalf("%dx%d %v: %v, %v", sensor.Width, sensor.Height, sensor.Mosaic, m, err)
			}
		}
		check(light, bracket.Decode(light, f, f))
		check(light, average.Decode(light, f))
		check(light, average.Decode(light, f))
		check(Pair(f, f))
	}
}

func TestMergersRefuseBadFrames(t *testing.T) {
	good := Frame{raster.NewRaw(16, 12, 16), testtool.Compile(t, testtool.Sensor(16, 12), "rolling", hdrUnit)}
	light := new(raster.Image)
	_, pairErr := Pair(good, Frame{})
	for i, err := range []error{
		pairErr,
		new(LiveBracket).Decode(light),
		new(LiveBracket).Decode(light, slices.Repeat([]Frame{good}, 6)...),
		new(LiveBracket).Decode(light, Frame{}, good),
		new(LiveBracket).Decode(nil, good),
		new(LiveAverage).Decode(light, Frame{}),
		new(LiveAverage).Decode(nil, good),
	} {
		if err == nil {
			t.Errorf("call %d gave no error", i)
		}
	}
}
