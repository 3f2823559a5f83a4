package recon

import (
	"image"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/rowcam/rowcam/internal/tone"
	"github.com/rowcam/rowcam/raster"
)

func codesOf(picture image.Image) []uint8 {
	if grey, ok := picture.(*image.Gray); ok {
		return grey.Pix
	}
	return picture.(*image.RGBA).Pix
}

func TestFuseOfEqualExposuresIsThatExposure(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 40 {
		light := raster.NewImage(1+rng.IntN(70), 1+rng.IntN(70), 1+2*rng.IntN(2))
		for i := range light.Pix {
			light.Pix[i] = 1.4*rng.Float32() - 0.2
		}
		light.Pix[0] = float32(math.NaN())
		fused, err := Fuse(light, 1, 1)
		if err != nil {
			t.Fatal(err)
		}
		for i, want := range codesOf(tone.SRGB(light)) {
			if got := codesOf(fused)[i]; max(got, want)-min(got, want) > 1 {
				t.Fatalf("%dx%dx%d: byte %d is %d, not %d", light.Width, light.Height, light.Channels, i, got, want)
			}
		}
	}
}

func TestFuseKeepsTextureInSunAndShade(t *testing.T) {
	const size, shade = 128, 1.0 / 256
	light := raster.NewImage(size, size, 1)
	for i := range light.Pix {
		if light.Pix[i] = 0.15 + 0.15*float32(i%2); i%size >= size/2 {
			light.Pix[i] *= shade
		}
	}
	contrasts := func(gains ...float64) (sunny, shaded int) {
		fused, err := Fuse(light, gains...)
		if err != nil {
			t.Fatal(err)
		}
		row := codesOf(fused)[size*size/2:]
		return int(row[9]) - int(row[8]), int(row[size-9]) - int(row[size-10])
	}
	want, _ := contrasts(1)
	if sunny, shaded := contrasts(1, 16, 256); min(sunny, shaded) < want*3/4 {
		t.Errorf("the stripes differ by %d in the sun and %d in the shade, and by %d when well exposed", sunny, shaded, want)
	}
}

func TestFuseGivesReasons(t *testing.T) {
	good := raster.NewImage(4, 4, 3)
	for _, c := range []struct {
		light *raster.Image
		gains []float64
		want  string
	}{
		{nil, []float64{1}, "whole picture"},
		{raster.NewImage(4, 4, 2), []float64{1}, "one or three channels"},
		{good, nil, "at least one gain"},
		{good, []float64{1, math.NaN()}, "gain of NaN"},
	} {
		if _, err := Fuse(c.light, c.gains...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", err, c.want)
		}
	}
}
