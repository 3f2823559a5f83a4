package recon

import (
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/testtool"
	"github.com/rowcam/rowcam/internal/tone"
	"github.com/rowcam/rowcam/raster"
)

// liveFrame exposes a still scene with a repeating list of exposures, in milliseconds.
func liveFrame(t testing.TB, sensor addrgen.Sensor, pattern []int, light func(c, x, y int) float64) Frame {
	var exposures []time.Duration
	for _, ms := range pattern {
		exposures = append(exposures, time.Duration(ms)*time.Millisecond)
	}
	s := testtool.Compile(t, sensor, "rolling", exposures...)
	raw := raster.NewRaw(sensor.Width, sensor.Height, sensor.Bits)
	shortest, _ := s.ExposureRange()
	black, span := float64(sensor.BlackLevel), float64(raw.White()-sensor.BlackLevel)
	for y := range raw.Height {
		gain := float64(s.Exposure(y)) / float64(shortest)
		for x := range raw.Width {
			raw.Row(y)[x] = uint16(max(0, black+span*min(1, gain*light(sensor.Mosaic.Channel(x, y), x, y))+0.5))
		}
	}
	return Frame{raw, s}
}

func liveDecode(t *testing.T, d *LiveHDR, f Frame) *raster.Image {
	t.Helper()
	m := new(raster.Image)
	if err := d.Decode(m, f); err != nil {
		t.Fatal(err)
	}
	return m
}

// Whatever the pattern, the size and the rows that clip, a plain colour must come back without stripes.
func TestLiveHDRRestoresPlainColours(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 1))
	var d LiveHDR // shared, so that it also has to follow every change of Schedule
	for range 300 {
		sensor := testtool.Sensor(2+2*rng.IntN(12), 2+2*rng.IntN(80))
		sensor.Mosaic = raster.Mosaic(rng.IntN(5))
		pattern := make([]int, 1+rng.IntN(min(8, sensor.Height/2)))
		for i := range pattern {
			pattern[i] = 1 << rng.IntN(7)
		}
		level := math.Exp2(-8 * rng.Float64())
		colour := [3]float64{level, level / 2, level / 5}
		m := liveDecode(t, &d, liveFrame(t, sensor, pattern, func(c, _, _ int) float64 { return colour[c] }))
		for i, got := range m.Pix {
			if want := colour[i/(m.Width*m.Height)]; !(math.Abs(float64(got)-want) < 0.01*want+2e-5) {
				t.Fatalf("%v, %dx%d, exposures %v: row %d is %v, want %v", sensor.Mosaic, m.Width, m.Height, pattern, i/m.Width%m.Height, got, want)
			}
		}
	}
}

func TestLiveHDRShowsLightBeyondWhiteAsWhite(t *testing.T) {
	f := liveFrame(t, testtool.Sensor(9, 30), []int{1, 2, 8}, func(_, _, _ int) float64 { return 5 })
	for i, v := range liveDecode(t, new(LiveHDR), f).Pix {
		if math.Abs(float64(v)-1) > 0.01 {
			t.Fatalf("row %d is %v", i/9, v)
		}
	}
}

func TestLiveHDRQuietsShadows(t *testing.T) {
	const level, sigma = 0.005, 0.004
	f := liveFrame(t, testtool.Sensor(64, 60), []int{1, 2, 8}, func(_, _, _ int) float64 { return level })
	rng := rand.New(rand.NewPCG(8, 2))
	for i, count := range f.Raw.Pix {
		f.Raw.Pix[i] = uint16(max(0, float64(count)+sigma*65535*rng.NormFloat64()))
	}
	var squares float64
	for _, v := range liveDecode(t, new(LiveHDR), f).Pix {
		squares += (float64(v) - level) * (float64(v) - level)
	}
	if noise := math.Sqrt(squares / (64 * 60)); noise > sigma/6 {
		t.Errorf("the noise is %.2g of the short exposure's; the long one's is 0.125", noise/sigma)
	}
}

func TestLiveHDRLeavesEqualExposuresSharp(t *testing.T) {
	light := func(_, x, y int) float64 { return 0.02 * float64((x+7*y)%11) }
	m := liveDecode(t, new(LiveHDR), liveFrame(t, testtool.Sensor(19, 20), []int{1}, light))
	for i, got := range m.Pix {
		if want := light(0, i%19, i/19); math.Abs(float64(got)-want) > 1e-4 {
			t.Fatalf("pixel %d is %v, want %v", i, got, want)
		}
	}
}

func TestLiveHDRAgreesWithPlainOnSmoothColour(t *testing.T) {
	for mosaic := raster.RGGB; mosaic <= raster.GBRG; mosaic++ {
		sensor := testtool.Sensor(42, 140)
		sensor.Mosaic, sensor.ColorMatrix = mosaic, [9]float64{1.6, -0.4, -0.2, -0.3, 1.4, -0.1, 0.1, -0.6, 1.5}
		f := liveFrame(t, sensor, []int{1}, func(c, x, y int) float64 {
			return (0.3 + 0.1*math.Sin(float64(x)/7+float64(y)/9)) / float64(c+1)
		})
		want, err := Plain(f, Options{})
		if err != nil {
			t.Fatal(err)
		}
		var d LiveHDR
		m := liveDecode(t, &d, f)
		for i, got := range m.Pix {
			if math.Abs(float64(got-want.Pix[i])) > 0.02 {
				t.Fatalf("%v: value %d is %v, want %v", mosaic, i, got, want.Pix[i])
			}
		}
		if shown, err := d.Show(nil, f); err != nil || !reflect.DeepEqual(shown, tone.Stream(nil, m)) {
			t.Errorf("%v: Show is not Decode through the stream's curve (%v)", mosaic, err)
		}
	}
}

func TestLiveHDRRefusesBadFrames(t *testing.T) {
	f := liveFrame(t, testtool.Sensor(8, 8), []int{1, 4}, func(_, _, _ int) float64 { return 0 })
	var d LiveHDR
	if d.Decode(nil, f) == nil {
		t.Error("a nil image was accepted")
	}
	for _, bad := range []Frame{{}, {Raw: raster.NewRaw(4, 8, 16), Schedule: f.Schedule}} {
		if _, err := d.Show(nil, bad); err == nil || d.Decode(new(raster.Image), bad) == nil {
			t.Errorf("%v was accepted", bad)
		}
	}
}

// BenchmarkLiveHDR shows how time per pixel, and allocation, change from 1 to 12 megapixels.
func BenchmarkLiveHDR(b *testing.B) {
	for _, mosaic := range []raster.Mosaic{raster.Mono, raster.RGGB} {
		for _, size := range []image.Point{{1280, 800}, {1920, 1080}, {4056, 3040}} {
			b.Run(fmt.Sprintf("%v/%dx%d", mosaic, size.X, size.Y), func(b *testing.B) {
				sensor := testtool.Sensor(size.X, size.Y)
				sensor.Mosaic = mosaic
				f := liveFrame(b, sensor, []int{1, 2, 8}, func(_, x, _ int) float64 { return float64(x) / float64(size.X) })
				var d LiveHDR
				shown, err := d.Show(nil, f)
				b.ReportAllocs()
				for b.Loop() && err == nil {
					shown, err = d.Show(shown, f)
				}
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(size.X*size.Y), "ns/pixel")
			})
		}
	}
}
