package recon_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/metric"
	"github.com/rowcam/rowcam/internal/testtool"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

// orangeBall crosses a blue wall at 16 pixels a millisecond.
type orangeBall struct{}

func (orangeBall) Light(dst []emu.RGB, x, y int, from, to time.Duration) {
	for i := range dst {
		cover := float32(min(max(11-math.Hypot(float64(x+i)-16-8000*(from+to).Seconds(), float64(y)-24), 0), 2) / 2)
		wall := float32(0.2 + 0.1*math.Sin(0.6*float64(x+i)))
		dst[i] = emu.RGB{wall + cover*(0.9-wall), wall + cover*(0.7-wall), wall + 0.1 + cover*(0.4-wall)}
	}
}

func shuffledSnapshot(t *testing.T, width, rows int, mosaic raster.Mosaic, readout string, exposure time.Duration) recon.Frame {
	t.Helper()
	sensor := testtool.Sensor(width, rows)
	sensor.Mosaic, sensor.Wiring = mosaic, addrgen.Wiring{Kind: addrgen.WiredRandom}
	schedule := testtool.Compile(t, sensor, readout, exposure)
	raw, err := emu.Simulate(schedule, orangeBall{}, emu.Pixels{})
	if err != nil {
		t.Fatal(err)
	}
	return recon.Frame{Raw: raw, Schedule: schedule}
}

func TestVideoShowsEachFrameAtItsTime(t *testing.T) {
	const rows, count = 64, 16
	for _, c := range []struct {
		mosaic   raster.Mosaic
		readout  string
		exposure time.Duration
	}{
		{raster.Mono, "rolling", 20 * time.Microsecond},
		{raster.Mono, "interlaced:4", 100 * time.Microsecond},
		{raster.GRBG, "rolling", 20 * time.Microsecond},
	} {
		f := shuffledSnapshot(t, 56, rows, c.mosaic, c.readout, c.exposure)
		score := func(opt recon.Options) (mean float64) {
			frames, err := recon.Video(f, count, opt)
			if err != nil {
				t.Fatal(err)
			}
			for i, frame := range frames {
				when := f.Schedule.Middle(0) + f.Schedule.Sensor.LineTime*time.Duration((2*i+1)*rows/count-1)/2
				mean += metric.PSNR(frame, emu.Truth(orangeBall{}, f.Schedule.Sensor, when)) / count
			}
			return mean
		}
		got, base := score(recon.Options{Quality: recon.Live}), score(recon.Options{Method: recon.Nearest})
		if better := got > base+5; !better {
			t.Errorf("%v: %.2f dB, against %.2f for nearest neighbour", c, got, base)
		}
	}
}

func TestVideoTakesAnySizeAndReportsProgress(t *testing.T) {
	for _, size := range [][2]int{{1, 1}, {1, 5}, {2, 2}, {6, 2}, {18, 6}} {
		for _, mosaic := range []raster.Mosaic{raster.Mono, raster.RGGB} {
			if size[0]%mosaic.Period() != 0 {
				continue
			}
			f := shuffledSnapshot(t, size[0], size[1], mosaic, "rolling", 20*time.Microsecond)
			for _, method := range []recon.Method{recon.Default, recon.Paper, recon.Nearest} {
				var shares []float64
				frames, err := recon.Video(f, size[1], recon.Options{Method: method, Progress: func(done float64) { shares = append(shares, done) }})
				if err != nil || len(frames) != size[1] || !slices.IsSorted(shares) || shares[len(shares)-1] != 1 {
					t.Fatalf("%v %v, method %d: %d frames, progress %v, error %v", size, mosaic, method, len(frames), shares, err)
				}
				for _, frame := range frames {
					if plausible := slices.Min(frame.Pix) > 0 && slices.Max(frame.Pix) < 0.6; !plausible {
						t.Fatalf("%v %v, method %d: the wall came out as %v", size, mosaic, method, frame.Pix)
					}
				}
			}
		}
	}
}

func TestVideoRefusals(t *testing.T) {
	good := shuffledSnapshot(t, 8, 8, raster.Mono, "rolling", 20*time.Microsecond)
	repeating := recon.Frame{Raw: good.Raw, Schedule: good.Schedule.Clone()}
	repeating.Schedule.Sensor.Wiring = addrgen.Wiring{Kind: addrgen.WiredLattice, A: 2, B: 1}
	aligned, err := addrgen.Compile(good.Schedule.Sensor, addrgen.Shot{Exposures: []time.Duration{time.Millisecond}, Align: addrgen.AlignMid})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		frame  recon.Frame
		frames int
		want   string
	}{
		{good, 9, "more than the sensor's 8 scan lines"},
		{good, 0, "at least one frame"},
		{repeating, 4, "repeats pixels"},
		{recon.Frame{Raw: good.Raw, Schedule: aligned}, 4, "one mid-exposure time"},
		{recon.Frame{}, 4, "needs both"},
	} {
		if _, err := recon.Video(c.frame, c.frames, recon.Options{}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
