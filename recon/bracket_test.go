package recon

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/internal/testtool"
	"github.com/rowcam/rowcam/raster"
)

// shootBracket takes frames 20 ms apart. The first must be the shortest, and has the truth's instant.
func shootBracket(t testing.TB, mosaic raster.Mosaic, view emu.Scene, gains []float64, exposures ...time.Duration) (frames []Frame, truth *raster.Image) {
	for i, exposure := range exposures {
		pixels := noisyPixels(uint64(i))
		pixels.Gain = gains[i%len(gains)]
		s := testtool.Compile(t, hdrSensor(mosaic), "rolling", exposure)
		frames = append(frames, exposeWith(t, pixels, view, s, time.Duration(i)*20*time.Millisecond))
	}
	_, truth = shortShot(t, view, frames[0].Schedule)
	return frames, truth
}

func TestBracketBeatsEachOfItsFrames(t *testing.T) {
	shaken := scene.Drift(stillStudio(), 0.2, -0.1, hdrUnit)
	for _, c := range []struct {
		name      string
		mosaic    raster.Mosaic
		view      emu.Scene
		gains     []float64
		exposures []time.Duration
		gain      float64 // dB over the best frame
	}{
		{"range", raster.RGGB, shaken, []float64{1}, []time.Duration{hdrUnit, 4 * hdrUnit, 16 * hdrUnit}, 6},
		{"moving subjects", raster.Mono, scene.Studio(hdrWidth, hdrHeight), []float64{1}, []time.Duration{hdrUnit, 4 * hdrUnit, 16 * hdrUnit}, 6},
		{"equal frames", raster.Mono, shaken, []float64{1}, []time.Duration{hdrUnit, hdrUnit, hdrUnit, hdrUnit}, 3},
		{"noisy and blurred", raster.Mono, scene.Drift(stillStudio(), 4, 0, 8*hdrUnit), []float64{8, 1}, []time.Duration{hdrUnit / 8, hdrUnit}, 3},
	} {
		frames, truth := shootBracket(t, c.mosaic, c.view, c.gains, c.exposures...)
		score, best := tonedScore(t, truth), 0.0
		for _, f := range frames {
			picture, err := Plain(f, Options{})
			for i := range picture.Pix {
				picture.Pix[i] *= float32(float64(hdrUnit) / float64(f.Schedule.Exposure(0)) / f.Raw.Gain)
			}
			best = max(best, score(picture, err))
		}
		for _, quality := range []Quality{Best, Live} {
			merged := score(Bracket(frames, Options{Quality: quality}))
			t.Logf("%s, quality %d: %.1f dB, best frame %.1f dB", c.name, quality, merged, best)
			if merged < best+c.gain {
				t.Errorf("%s: want a gain of %v dB", c.name, c.gain)
			}
		}
	}
}

func TestBracketGivesReasons(t *testing.T) {
	frame := func(width int, gain float64, exposures ...time.Duration) Frame {
		raw := raster.NewRaw(width, 12, 16)
		raw.Gain = gain
		return Frame{raw, testtool.Compile(t, testtool.Sensor(width, 12), "rolling", exposures...)}
	}
	good := frame(16, 0, hdrUnit)
	for want, frames := range map[string][]Frame{
		"at least one frame":                  nil,
		"frame 0 of the bracket":              {{}, good},
		"frame 1 of the bracket: it is 20x12": {good, frame(20, 0, hdrUnit)},
		"rows differ in exposure":             {good, frame(16, 0, gusExposures...)},
		"gain of -1":                          {good, frame(16, -1, hdrUnit)},
	} {
		if _, err := Bracket(frames, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func BenchmarkBracket(b *testing.B) {
	frames, _ := shootBracket(b, raster.RGGB, scene.Drift(stillStudio(), 0.2, 0.1, hdrUnit), []float64{1}, hdrUnit, 4*hdrUnit, 16*hdrUnit)
	for i, f := range frames {
		frames[i] = tiled(b, f, 1920, 1080, "rolling", f.Schedule.Exposure(0))
	}
	for quality, name := range []string{Best: "best", Live: "live"} {
		b.Run(fmt.Sprint(name, "/3x1080p"), func(b *testing.B) {
			perPixel(b, 1920*1080, func() (*raster.Image, error) { return Bracket(frames, Options{Quality: Quality(quality)}) })
		})
	}
}
