package recon

import (
	"errors"
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"reflect"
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
	"github.com/rowcam/rowcam/internal/tone"
	"github.com/rowcam/rowcam/raster"
)

// flash is an exposure that freezes the motion of these tests.
const flash = 20 * time.Microsecond

var deskewModes = map[string]Options{"best": {}, "live": {Quality: Live}, "paper": {Method: Paper}}

// ripples is a still, coloured scene with detail of many sizes and no edges to its extent.
type ripples struct{}

func (ripples) Light(dst []emu.RGB, x, y int, _, _ time.Duration) {
	for i := range dst {
		u, v := float64(x+i), float64(y)
		grey := 0.45 + 0.12*math.Sin(0.09*u+0.04*v) + 0.1*math.Sin(0.05*u-0.17*v+2*math.Sin(0.06*u)) +
			0.08*math.Sin(0.37*u+0.11*v+3*math.Sin(0.05*v)) + 0.05*math.Sin(0.2*u-0.45*v)
		dst[i] = emu.RGB{float32(grey), float32(0.8 * grey), float32(0.5*grey + 0.1)}
	}
}

// panning moves ripples by (dx, dy) pixels during the readout of a Schedule.
func panning(s *addrgen.Schedule, dx, dy float64) emu.Scene {
	return scene.Drift(ripples{}, dx, dy, time.Duration(len(s.Rows))*s.Sensor.LineTime)
}

func motionSchedule(t testing.TB, width, height int, mosaic raster.Mosaic, readout string, exposures ...time.Duration) *addrgen.Schedule {
	sensor := testtool.Sensor(width, height)
	sensor.Mosaic = mosaic
	return testtool.Compile(t, sensor, readout, exposures...)
}

// film returns consecutive frames of a scene.
func film(t testing.TB, s *addrgen.Schedule, view emu.Scene, pixels emu.Pixels, count int) (frames []Frame) {
	t.Helper()
	for raw, err := range emu.SimulateFrames(s, view, pixels, count) {
		if err != nil {
			t.Fatal(err)
		}
		kept := *raw
		kept.Pix = slices.Clone(raw.Pix)
		frames = append(frames, Frame{&kept, s})
	}
	return frames
}

// psnrAt scores a picture against a global shutter's, away from the edges.
func psnrAt(picture *raster.Image, view emu.Scene, s *addrgen.Schedule, at time.Duration) float64 {
	return metric.PSNR(metric.Inside(picture, 12), metric.Inside(emu.Truth(view, s.Sensor, at), 12))
}

func TestDeskewStraightensEveryOrder(t *testing.T) {
	for _, mosaic := range []raster.Mosaic{raster.Mono, raster.GRBG} {
		for _, readout := range []string{"interlaced:2", "interlaced:3", "lattice", "random:1"} {
			s := motionSchedule(t, 131, 121, mosaic, readout, flash)
			view := panning(s, 12, -4)
			f := film(t, s, view, emu.Pixels{}, 1)[0]
			plain, _ := Plain(f, Options{})
			floor := psnrAt(plain, view, s, scene.Midway(s)) + 12
			for mode, opt := range deskewModes {
				if mode == "paper" && !strings.HasPrefix(readout, "interlaced") {
					continue
				}
				picture, err := Deskew(f, opt)
				if err != nil {
					t.Fatal(err)
				}
				got := psnrAt(picture, view, s, scene.Midway(s))
				if got < floor {
					t.Errorf("%v, %s, %s: %.1f dB, want %.1f", mosaic, readout, mode, got, floor)
				}
			}
		}
	}
}

func TestDeskewShowsAnyInstant(t *testing.T) {
	s := motionSchedule(t, 128, 96, raster.Mono, "interlaced:2", flash)
	view := panning(s, 10, 3)
	f := film(t, s, view, emu.Pixels{}, 1)[0]
	for mode, opt := range deskewModes {
		d, picture := Deskewer{Options: opt}, new(raster.Image)
		for offset, row := range map[float64]int{-0.5: 0, 0.5: 95} {
			d.Offset = offset
			if err := d.Decode(picture, f); err != nil {
				t.Fatal(err)
			}
			if got := psnrAt(picture, view, s, s.Middle(row)); got < 38 {
				t.Errorf("%s, offset %v: %.1f dB", mode, offset, got)
			}
		}
	}
}

func TestDeskewKeepsTheDetailOfAStillScene(t *testing.T) {
	s := motionSchedule(t, 320, 240, raster.Mono, "interlaced:2", flash)
	view := scene.Speed(scene.Studio(320, 240), 0)
	f := film(t, s, view, emu.Pixels{}, 1)[0]
	psnr := map[string]float64{}
	for mode, opt := range deskewModes {
		picture, err := Deskew(f, opt)
		if err != nil {
			t.Fatal(err)
		}
		psnr[mode] = psnrAt(picture, view, s, 0)
	}
	if psnr["live"] < psnr["paper"]+2 || psnr["best"] < psnr["paper"]+6 {
		t.Errorf("got %v dB; the paper's method halves the vertical resolution, and ours should not", psnr)
	}
}

func TestDeskewerCorrectsAnOrdinaryShutterAsItsExposureChanges(t *testing.T) {
	for _, mosaic := range []raster.Mosaic{raster.Mono, raster.RGGB} {
		s := motionSchedule(t, 128, 96, mosaic, "rolling", 2*flash)
		shorter := motionSchedule(t, 128, 96, mosaic, "rolling", flash)
		view, pixels := panning(s, 9, 4), emu.Pixels{FullWellAt: 2 * flash}
		first, second := film(t, shorter, view, pixels, 1)[0], film(t, s, view, pixels, 2)[1]
		for mode, opt := range deskewModes {
			d, picture := Deskewer{Options: opt}, new(raster.Image)
			if err := d.Decode(picture, first); !errors.Is(err, ErrFirstFrame) {
				t.Fatalf("the first frame gave %v", err)
			}
			if err := d.Decode(picture, second); err != nil {
				t.Fatal(err)
			}
			if got := psnrAt(picture, view, s, s.FrameTime()+scene.Midway(s)); got < 38 {
				t.Errorf("%v, %s: %.1f dB", mosaic, mode, got)
			}
		}
	}
}

func TestDeskewerShowsWhatItDecodes(t *testing.T) {
	for _, mosaic := range []raster.Mosaic{raster.Mono, raster.BGGR} {
		s := motionSchedule(t, 77, 50, mosaic, "interlaced:2", flash)
		f := film(t, s, panning(s, 5, 1), emu.TypicalPixels(), 1)[0]
		d, light := Deskewer{Options: Options{Quality: Live}}, new(raster.Image)
		shown, err := d.Show(nil, f)
		if err := errors.Join(err, d.Decode(light, f)); err != nil {
			t.Fatal(err)
		}
		if !reflect.DeepEqual(shown, tone.Stream(nil, light)) {
			t.Errorf("%v: the 8-bit picture is not the linear one under the tone curve", mosaic)
		}
	}
}

func TestMotionDecodersRefuseWithAReason(t *testing.T) {
	frame := func(readout string, exposures ...time.Duration) Frame {
		return Frame{raster.NewRaw(64, 96, 16), motionSchedule(t, 64, 96, raster.Mono, readout, exposures...)}
	}
	deskew := func(f Frame, opt Options) error { _, err := Deskew(f, opt); return err }
	frames := func(f Frame, slow int) error { _, err := Frames(f, slow, Options{}); return err }
	fields, shuffled := frame("interlaced:2", flash), frame("rolling", flash)
	shuffled.Schedule.Sensor.Wiring, _ = addrgen.ParseWiring("lattice", 64, 96)
	small := Frame{raster.NewRaw(8, 8, 16), motionSchedule(t, 8, 8, raster.Mono, "rolling", flash)}
	_, mixed := MeterMotion(fields, small, Options{})
	for want, err := range map[string]error{
		"two consecutive frames": deskew(frame("staggered:3", flash), Options{}),
		"use decode hdr":         deskew(frame("interlaced:2", flash, 4*flash), Options{}),
		"decode it as video":     deskew(shuffled, Options{}),
		"interlaced sub-images":  deskew(frame("random", flash), Options{Method: Paper}),
		"its schedule is for":    deskew(Frame{small.Raw, fields.Schedule}, Options{}),
		"and no other":           deskew(fields, Options{Method: Nearest}),
		"outside the readout":    (&Deskewer{Offset: math.NaN()}).Decode(new(raster.Image), fields),
		"no sub-images":          frames(frame("rolling", flash), 1),
		"choose 1 to":            frames(fields, 0),
		"from one sensor":        mixed,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error that says %q", err, want)
		}
	}
}

// Any legal shot, of any size, is either refused or gives finite results.
func TestMotionDecodersSurviveBlackWhiteAndNoise(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	finite := func(m *raster.Image) bool {
		return !slices.ContainsFunc(m.Pix, func(v float32) bool { return !(math.Abs(float64(v)) < 100) })
	}
	decoded := 0
	for trial := range 150 {
		sensor, shot := testtool.RandomShot(rng)
		s, err := addrgen.Compile(sensor, shot)
		if err != nil {
			t.Fatal(err)
		}
		if trial%2 == 0 {
			readout := []string{"rolling", "interlaced:2", "interlaced:5", "staggered:2", "lattice", "random"}[rng.IntN(6)]
			s = motionSchedule(t, 2+rng.IntN(1+rng.IntN(60)), 10+rng.IntN(50), raster.Mosaic(rng.IntN(2)), readout, flash)
		}
		f := Frame{raster.NewRaw(s.Sensor.Width, s.Sensor.Height, s.Sensor.Bits), s}
		for i := range f.Raw.Pix {
			f.Raw.Pix[i] = uint16([]int{0, f.Raw.White(), rng.IntN(f.Raw.White() + 1)}[trial%3])
		}
		for mode, opt := range deskewModes {
			d, picture := Deskewer{Options: opt, Offset: rng.Float64() - 0.5}, new(raster.Image)
			for range 2 {
				if d.Decode(picture, f) == nil {
					decoded++
				}
			}
			ok := finite(picture)
			if moments, err := Frames(f, 2, opt); err == nil {
				for m := range moments {
					if ok = ok && finite(m.Picture); m.Interpolated {
						break
					}
				}
			}
			motion, _ := MeterMotion(f, f, opt)
			if !ok || slices.ContainsFunc(motion, func(m float64) bool { return !(m < 0.01) }) {
				t.Fatalf("trial %d, %s, %dx%d %v: a result is wild", trial, mode, s.Sensor.Width, s.Sensor.Height, s.Sensor.Mosaic)
			}
		}
	}
	if decoded < 300 {
		t.Errorf("only %d frames were decoded", decoded)
	}
}

// benchmarkFrame returns a frame of a pan. It tiles a small one, since exposing takes longer than decoding.
func benchmarkFrame(b *testing.B, width, height int, mosaic raster.Mosaic, readout string) Frame {
	s := motionSchedule(b, width, height, mosaic, readout, flash)
	tile := film(b, motionSchedule(b, 500, height, mosaic, readout, flash), panning(s, 24, 6), emu.TypicalPixels(), 1)[0].Raw
	raw := raster.NewRaw(width, height, 16)
	for y := range height {
		for x := 0; x < width; x += tile.Width {
			copy(raw.Row(y)[x:], tile.Row(y))
		}
	}
	return Frame{raw, s}
}

// BenchmarkDeskew reports the cost of the best quality for each megapixel. The bytes
// are all that the process has taken from the system, so they peak with the last size.
func BenchmarkDeskew(b *testing.B) {
	for _, size := range []image.Point{{1200, 840}, {2400, 1680}, {4000, 3000}} {
		for _, mosaic := range []raster.Mosaic{raster.RGGB, raster.Mono} {
			b.Run(fmt.Sprintf("%dx%d/%v", size.X, size.Y, mosaic), func(b *testing.B) {
				f := benchmarkFrame(b, size.X, size.Y, mosaic, "interlaced:2")
				for b.Loop() {
					if _, err := Deskew(f, Options{}); err != nil {
						b.Fatal(err)
					}
				}
				var memory runtime.MemStats
				runtime.ReadMemStats(&memory)
				pixels := float64(size.X * size.Y)
				b.ReportMetric(b.Elapsed().Seconds()/float64(b.N)/pixels*1e6, "s/MP")
				b.ReportMetric(float64(memory.Sys)/pixels, "B/pixel")
			})
		}
	}
}

func BenchmarkDeskewLive(b *testing.B) {
	for _, mosaic := range []raster.Mosaic{raster.Mono, raster.RGGB} {
		b.Run(mosaic.String(), func(b *testing.B) {
			f, d := benchmarkFrame(b, 1920, 1080, mosaic, "interlaced:2"), Deskewer{Options: Options{Quality: Live}}
			shown, err := d.Show(nil, f)
			if err != nil {
				b.Fatal(err)
			}
			b.ReportAllocs()
			for b.Loop() {
				if shown, err = d.Show(shown, f); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
