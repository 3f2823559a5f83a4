package develop

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/metric"
	"github.com/rowcam/rowcam/raster"
)

func sampled(picture *raster.Image, mosaic raster.Mosaic) *raster.Image {
	plane := raster.NewImage(picture.Width, picture.Height, 1)
	for y := range plane.Height {
		for x := range plane.Width {
			plane.Row(0, y)[x] = picture.Row(mosaic.Channel(x, y), y)[x]
		}
	}
	return plane
}

func TestDemosaicFollowsEdgesAndKeepsSamples(t *testing.T) {
	picture := raster.NewImage(91, 150, 3) // odd, and of several bands
	for c, tint := range []float32{0.8, 0.7, 0.5} {
		for y := range picture.Height {
			for x := range picture.Width {
				picture.Row(c, y)[x] = tint * (0.2 + 0.6*float32((x/13+y/17)%2))
			}
		}
	}
	for _, mosaic := range []raster.Mosaic{raster.RGGB, raster.BGGR, raster.GRBG, raster.GBRG} {
		plane := sampled(picture, mosaic)
		got := Demosaic(plane, mosaic)
		// Bilinear interpolation scores about 24 dB here.
		if score := metric.PSNR(got, picture); score < 33 {
			t.Errorf("%v: %.1f dB", mosaic, score)
		}
		if score := metric.PSNR(sampled(got, mosaic), plane); score < 99 {
			t.Errorf("%v: the samples changed, %.1f dB", mosaic, score)
		}
	}
}

func TestEstimateNoiseSeesPastTexture(t *testing.T) {
	sensor := addrgen.Sensor{Width: 512, Height: 256, Bits: 16, BlackLevel: 8192}
	levels, rng := LevelsOf(&sensor), rand.New(rand.NewPCG(1, 2))
	for _, want := range []Noise{{Read: 1e-6}, {Read: 4e-6, Photon: 1e-4}, {Read: 4e-4, Photon: 1e-3}} {
		raw := raster.NewRaw(sensor.Width, sensor.Height, sensor.Bits)
		for i := range raw.Pix {
			light := float32(math.Exp2(-float64(i/sensor.Width) / 24))
			if i%sensor.Width > 200 {
				light *= 2 * rng.Float32()
			}
			light += float32(rng.NormFloat64() * math.Sqrt(float64(want.Variance(light))))
			raw.Pix[i] = uint16(min(levels.Black+light*(levels.White-levels.Black), levels.White))
		}
		got := EstimateNoise(raw, &sensor)
		for _, light := range []float32{0, 0.1, 0.5} {
			if ratio := got.Variance(light) / want.Variance(light); ratio < 0.75 || ratio > 1.35 {
				t.Errorf("got %+v, want %+v", got, want)
			}
		}
	}
}

func TestSoftenMatchesItsPlainTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		width, height, distance := 1+rng.IntN(24), 1+rng.IntN(12), 1+rng.IntN(6)
		src := make([]float32, width*height)
		for i := range src {
			src[i] = rng.Float32()
		}
		got := slices.Clone(src)
		Soften(got, got, make([]float32, len(src)), width, distance)
		for i := range got {
			var want float32
			for k := range 9 {
				x, y := i%width+(k%3-1)*distance, i/width+(k/3-1)*distance
				want += float32((1+k%3%2)*(1+k/3%2)) / 16 * src[min(max(y, 0), height-1)*width+min(max(x, 0), width-1)]
			}
			if math.Abs(float64(got[i]-want)) > 1e-6 {
				t.Fatalf("%dx%d, distance %d: pixel %d is %v, want %v", width, height, distance, i, got[i], want)
			}
		}
	}
}

func TestApplyMatrixGoesRowByRow(t *testing.T) {
	picture := &raster.Image{Pix: []float32{1, 2, 4}, Width: 1, Height: 1, Channels: 3}
	ApplyMatrix(picture, [9]float64{})
	ApplyMatrix(picture, [9]float64{0, 1, 0, 0, 0, 1, 1, 1, 1})
	if want := []float32{2, 4, 7}; !slices.Equal(picture.Pix, want) {
		t.Errorf("got %v, want %v", picture.Pix, want)
	}
}

func BenchmarkDemosaic(b *testing.B) {
	plane := raster.NewImage(1920, 1080, 1)
	for i := range plane.Pix {
		plane.Pix[i] = float32(i%977) / 977
	}
	for b.Loop() {
		Demosaic(plane, raster.RGGB)
	}
}
