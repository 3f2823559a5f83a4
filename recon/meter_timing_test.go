package recon

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/internal/testtool"
	"github.com/rowcam/rowcam/raster"
)

// wall is lit most in its middle.
type wall struct{}

func (wall) Light(dst []emu.RGB, x, y int, _, _ time.Duration) {
	for i := range dst {
		v := 0.8 - float32((x+i-150)*(x+i-150)+(y-200)*(y-200))/250e3
		dst[i] = emu.RGB{v, v, v / 2}
	}
}

// banded exposes a scene on the emulator, with noise.
func banded(t *testing.T, line, exposure time.Duration, mosaic raster.Mosaic, lit emu.Scene) *raster.Raw {
	t.Helper()
	sensor := testtool.Sensor(320, 480)
	sensor.Bits, sensor.BlackLevel, sensor.Mosaic, sensor.LineTime, sensor.SelectTime = 12, 256, mosaic, line, line/2
	pixels := emu.TypicalPixels()
	pixels.Seed = uint64(exposure)
	raw, err := emu.Simulate(testtool.Compile(t, sensor, "rolling", exposure), lit, pixels)
	if err != nil {
		t.Fatal(err)
	}
	return raw
}

func TestMeterTimingToHalfAPercent(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	var worstLine, worstExposure float64
	for i := range 24 {
		line := time.Duration(400+rng.IntN(1600)) * 20
		cycle := line.Seconds() * (24 + 96*rng.Float64())
		// From a fifth of a cycle to nearly two, but not near a whole one.
		exposure := time.Duration((0.2+0.6*rng.Float64()+float64(i%3/2))*cycle*1e9) / 20 * 20
		ambient := []float64{0, 0.05, 0.3}[rng.IntN(3)]
		raw := banded(t, line, exposure, []raster.Mosaic{raster.Mono, raster.RGGB}[i%2], scene.Strobe(wall{}, 1/cycle, ambient))
		about := exposure
		if ambient == 0 {
			about = 0
		}
		got, err := MeterTiming(raw, 1/cycle, about)
		lineError, exposureError := math.Abs(got.LineTime/line.Seconds()-1), math.Abs(float64(got.Exposure)/float64(exposure)-1)
		if err != nil || lineError > 0.005 || exposureError > 0.005 {
			t.Errorf("line %v, exposure %v, %.0f Hz, ambient %v, %v: %+v, %v", line, exposure, 1/cycle, ambient, raw.Mosaic, got, err)
		}
		worstLine, worstExposure = max(worstLine, lineError), max(worstExposure, exposureError)
	}
	t.Logf("at worst, the line time is %.3f%% off and the exposure %.3f%%", 100*worstLine, 100*worstExposure)
}

func TestMeterTimingOnABusyScene(t *testing.T) {
	studio := scene.Studio(320, 480)
	got, err := MeterTiming(banded(t, 18*time.Microsecond, 310*time.Microsecond, raster.RGGB, scene.Strobe(studio, 1000, 0.05)), 1000, 0)
	if err != nil || math.Abs(got.LineTime/18e-6-1) > 0.005 || math.Abs(float64(got.Exposure)/310e3-1) > 0.005 {
		t.Errorf("%+v, %v", got, err)
	}
	if got, err := MeterTiming(banded(t, 18*time.Microsecond, 310*time.Microsecond, raster.RGGB, studio), 1000, 0); err == nil {
		t.Errorf("took the scene's bricks for bands: %+v", got)
	}
}

func TestMeterTimingTakesOnlyTheBranchFromAHint(t *testing.T) {
	raw := banded(t, 20*time.Microsecond, 300*time.Microsecond, raster.Mono, scene.Strobe(wall{}, 1000, 0.45))
	for about, want := range map[time.Duration]float64{220 * time.Microsecond: 300e3, 600 * time.Microsecond: 700e3, 0: 300e3} {
		got, err := MeterTiming(raw, 1000, about)
		if err != nil || math.Abs(float64(got.Exposure)/want-1) > 0.01 || len(got.Others) != 1 {
			t.Errorf("about %v: %+v, %v", about, got, err)
		}
	}
}

// uneven is a lamp that is on for 30% of each millisecond.
type uneven struct{ emu.Scene }

func (u uneven) Light(dst []emu.RGB, x, y int, from, to time.Duration) {
	u.Scene.Light(dst, x, y, from, to)
	lit := func(t time.Duration) time.Duration { return t/1e6*3e5 + min(t%1e6, 3e5) }
	gain := float32(lit(to)-lit(from)) / float32(to-from)
	for i, c := range dst {
		dst[i] = emu.RGB{c[0] * gain, c[1] * gain, c[2] * gain}
	}
}

func TestMeterTimingRefusesWhatItCannotMeasure(t *testing.T) {
	for _, c := range []struct {
		exposure time.Duration
		light    emu.Scene
		want     string
	}{
		{300e3, scene.Strobe(wall{}, 1000, 1), "no clear bands"},
		{1000e3, scene.Strobe(wall{}, 1000, 0), "no clear bands"},
		{2000e3, scene.Strobe(wall{}, 160, 0), "blink faster"},
		{40e3, scene.Strobe(wall{}, 8700, 0), "blink slower"},
		{200e3, uneven{wall{}}, "half of each cycle"},
	} {
		got, err := MeterTiming(banded(t, 20*time.Microsecond, c.exposure, raster.Mono, c.light), 1000, 0)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want %q, got %+v, %v", c.want, got, err)
		}
	}
	for _, raw := range []*raster.Raw{nil, {}, raster.NewRaw(4, 4, 12), raster.NewRaw(64, 64, 12)} {
		if _, err := MeterTiming(raw, 1000, 0); err == nil {
			t.Error("an empty frame was measured")
		}
	}
}
