package recon

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/metric"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/internal/testtool"
	"github.com/rowcam/rowcam/raster"
)

const (
	hdrWidth, hdrHeight = 320, 240
	hdrUnit             = time.Millisecond // the shortest exposure, in which a scene's 1.0 is white
)

var gusExposures = []time.Duration{hdrUnit, 2 * hdrUnit, 8 * hdrUnit}

func hdrSensor(mosaic raster.Mosaic) addrgen.Sensor {
	sensor := testtool.Sensor(hdrWidth, hdrHeight)
	sensor.Mosaic, sensor.BlackLevel = mosaic, 4096
	return sensor
}

func stillStudio() emu.Scene { return scene.Speed(scene.Studio(hdrWidth, hdrHeight), 0) }

// noisyPixels have enough read noise that shadows need the longer exposures.
func noisyPixels(seed uint64) emu.Pixels {
	return emu.Pixels{FullWellAt: hdrUnit, FullWell: 10000, ReadNoise: 30, Seed: seed}
}

func exposeWith(t testing.TB, pixels emu.Pixels, view emu.Scene, s *addrgen.Schedule, start time.Duration) Frame {
	t.Helper()
	raw := new(raster.Raw)
	if err := pixels.Expose(raw, s.Sensor, view, emu.Windows(s, start)); err != nil {
		t.Fatal(err)
	}
	return Frame{raw, s}
}

// shortShot returns what an ordinary shutter gives if it closes with the coded
// shot's rows but exposes them all for the shortest time: noisy, and without noise in full colour.
func shortShot(t testing.TB, view emu.Scene, coded *addrgen.Schedule) (noisy, truth *raster.Image) {
	t.Helper()
	s := testtool.Compile(t, coded.Sensor, "rolling", hdrUnit)
	start := coded.Middle(0) - s.Middle(0)
	noisy, err := Plain(exposeWith(t, noisyPixels(9), view, s, start), Options{})
	if err != nil {
		t.Fatal(err)
	}
	truth = raster.NewImage(noisy.Width, noisy.Height, noisy.Channels)
	light := make([]emu.RGB, truth.Width)
	for y := range truth.Height {
		view.Light(light, 0, y, start+s.Middle(y), start+s.Middle(y))
		for x, rgb := range light {
			for c := range truth.Channels {
				if truth.Row(c, y)[x] = rgb[c]; truth.Channels == 1 {
					truth.Row(0, y)[x] = (rgb[0] + rgb[1] + rgb[2]) / 3
				}
			}
		}
	}
	return noisy, truth
}

// tonedScore is the tone-mapped PSNR of a decoder's result, away from the edges.
func tonedScore(t testing.TB, truth *raster.Image) func(*raster.Image, error) float64 {
	return func(picture *raster.Image, err error) float64 {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return metric.ToneMappedPSNR(metric.Inside(picture, 16), metric.Inside(truth, 16))
	}
}

func TestHDRBeatsAShortExposureAndThePaper(t *testing.T) {
	for _, c := range []struct {
		mosaic    raster.Mosaic
		readout   string
		exposures []time.Duration
		dx, dy    float64
	}{
		{raster.Mono, "staggered:3", gusExposures, 0, 0},
		{raster.Mono, "staggered:3", gusExposures, -1.5, 0.8},
		{raster.Mono, "rolling", []time.Duration{hdrUnit, 6 * hdrUnit}, 0.5, 0.5},
		{raster.GBRG, "staggered:3", gusExposures, 0.7, -0.5},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			s := testtool.Compile(t, hdrSensor(c.mosaic), c.readout, c.exposures...)
			view := scene.Drift(stillStudio(), c.dx, c.dy, hdrUnit)
			f := exposeWith(t, noisyPixels(1), view, s, 0)
			noisy, truth := shortShot(t, view, s)
			score := tonedScore(t, truth)
			short, ours, paper := score(noisy, nil), score(HDR(f, Options{})), score(HDR(f, Options{Method: Paper}))
			t.Logf("short %.1f dB, paper %.1f dB, ours %.1f dB", short, paper, ours)
			if ours < short+8 || ours < paper+2 || paper < short {
				t.Error("want ours 8 dB over the short exposure and 2 dB over the paper's, and that over the short exposure")
			}
		})
	}
}

func TestHDRIsTheSameEachTime(t *testing.T) {
	f := exposeWith(t, noisyPixels(1), stillStudio(), testtool.Compile(t, hdrSensor(raster.Mono), "staggered:3", gusExposures...), 0)
	var told []float64
	first, _ := HDR(f, Options{Progress: func(done float64) { told = append(told, done) }})
	second, _ := HDR(f, Options{})
	if !slices.Equal(first.Pix, second.Pix) {
		t.Error("two runs differ")
	}
	if !slices.IsSorted(told) || told[len(told)-1] != 1 {
		t.Errorf("progress went %v", told)
	}
}

func TestPlainUndoesMidAlignedExposures(t *testing.T) {
	s, err := addrgen.Compile(hdrSensor(raster.BGGR), addrgen.Shot{Exposures: []time.Duration{hdrUnit}, Align: addrgen.AlignMid})
	if err != nil {
		t.Fatal(err)
	}
	colour := &raster.Image{Pix: []float32{0.02, 0.05, 0.03}, Width: 1, Height: 1, Channels: 3}
	picture, err := Plain(exposeWith(t, emu.Pixels{FullWellAt: hdrUnit}, scene.Picture(colour, hdrWidth, hdrHeight), s, 0), Options{})
	if err != nil {
		t.Fatal(err)
	}
	for c, want := range colour.Pix {
		if plane := picture.Plane(c).Pix; slices.Min(plane) < 0.995*want || slices.Max(plane) > 1.005*want {
			t.Errorf("channel %d runs from %v to %v, want %v", c, slices.Min(plane), slices.Max(plane), want)
		}
	}
}

// Any shot, on a sensor of any size, of black, white or noise, gives a finite picture or a refusal.
func TestExposureDecodersStayFinite(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 2))
	decoded := 0
	for trial := range 240 {
		sensor := testtool.RandomSensor(rng)
		sensor.Width = 1 + rng.IntN(40)
		if sensor.Validate() != nil {
			sensor.Width++
		}
		s, err := addrgen.Compile(sensor, testtool.RandomShotFor(rng, sensor))
		if err != nil {
			t.Fatal(err)
		}
		f := Frame{raster.NewRaw(sensor.Width, sensor.Height, sensor.Bits), s}
		for i := range f.Raw.Pix {
			f.Raw.Pix[i] = uint16([...]int{0, sensor.BlackLevel, f.Raw.White(), rng.IntN(f.Raw.White() + 1)}[trial%4])
		}
		finite := func(picture *raster.Image, err error) {
			if err != nil {
				return
			}
			decoded++
			if slices.ContainsFunc(picture.Pix, func(v float32) bool { return !(math.Abs(float64(v)) < 100) }) {
				t.Fatalf("trial %d: the picture is not finite", trial)
			}
		}
		finite(Plain(f, Options{}))
		finite(HDR(f, Options{}))
		finite(HDR(f, Options{Method: Paper}))
		finite(Bracket([]Frame{f, f}, Options{Quality: Quality(trial / 4 % 2)}))
		for _, method := range []Method{Default, Paper} {
			exposures, err := MeterRows(f, Options{Method: method})
			if err != nil || len(exposures) != sensor.Height || sensor.CheckExposure(slices.Min(exposures)) != nil {
				t.Fatalf("trial %d: metered %v, %v", trial, exposures, err)
			}
		}
	}
	if decoded < 480 {
		t.Errorf("only %d pictures were decoded", decoded)
	}
}

func TestHDRGivesReasons(t *testing.T) {
	frame := func(change func(*addrgen.Sensor), exposures ...time.Duration) Frame {
		sensor := testtool.Sensor(16, 12)
		change(&sensor)
		return Frame{raster.NewRaw(16, 12, 16), testtool.Compile(t, sensor, "rolling", exposures...)}
	}
	same := func(*addrgen.Sensor) {}
	broken := frame(same, gusExposures...)
	broken.Schedule.Rows[3].Open = broken.Schedule.Rows[3].Close
	for want, c := range map[string]struct {
		Frame
		Options
	}{
		"needs both":                {},
		"its schedule is for 20x12": {Frame: frame(func(s *addrgen.Sensor) { s.Width = 20 }, gusExposures...)},
		"decode it as video":        {Frame: frame(func(s *addrgen.Sensor) { s.Wiring.Kind = addrgen.WiredRandom }, gusExposures...)},
		"needs different exposures": {Frame: frame(same, hdrUnit)},
		"row 3":                     {Frame: broken},
		"that repeat down the rows": {frame(same, hdrUnit, hdrUnit, 4*hdrUnit), Options{Method: Paper}},
		"the paper's, at the best":  {frame(same, gusExposures...), Options{Method: Paper, Quality: Live}},
	} {
		if _, err := HDR(c.Frame, c.Options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

// perPixel times a decoder, and reports its cost for each pixel. All that it allocates counts as memory.
func perPixel(b *testing.B, pixels int, decode func() (*raster.Image, error)) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for b.Loop() {
		if _, err := decode(); err != nil {
			b.Fatal(err)
		}
	}
	runtime.ReadMemStats(&after)
	all := float64(b.N) * float64(pixels)
	b.ReportMetric(b.Elapsed().Seconds()/all*1e6, "s/megapixel")
	b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/all, "B/pixel")
}

// tiled repeats a frame's pixels over a larger sensor, which is quicker than exposing one.
func tiled(b *testing.B, f Frame, width, height int, readout string, exposures ...time.Duration) Frame {
	sensor := f.Schedule.Sensor
	sensor.Width, sensor.Height = width, height
	raw := raster.NewRaw(width, height, sensor.Bits)
	for y := range height {
		for x := 0; x < width; x += f.Raw.Width {
			copy(raw.Row(y)[x:], f.Raw.Row(y%f.Raw.Height))
		}
	}
	return Frame{raw, testtool.Compile(b, sensor, readout, exposures...)}
}

func BenchmarkHDR(b *testing.B) {
	for _, mosaic := range []raster.Mosaic{raster.Mono, raster.RGGB} {
		s := testtool.Compile(b, hdrSensor(mosaic), "staggered:3", gusExposures...)
		small := exposeWith(b, noisyPixels(1), scene.Drift(stillStudio(), 1, 1, hdrUnit), s, 0)
		for _, size := range [][2]int{{1200, 840}, {4000, 3000}} {
			b.Run(fmt.Sprintf("%v/%dMP", mosaic, size[0]*size[1]/1e6), func(b *testing.B) {
				f := tiled(b, small, size[0], size[1], "staggered:3", gusExposures...)
				perPixel(b, len(f.Raw.Pix), func() (*raster.Image, error) { return HDR(f, Options{}) })
			})
		}
	}
}
