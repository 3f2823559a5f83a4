package recon

import (
	"image"
	"math"
	"math/cmplx"
	"slices"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/metric"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/internal/testtool"
	"github.com/rowcam/rowcam/raster"
)

// movingBar is a bright upright bar that crosses a still scene at two pixels in the shortest exposure.
type movingBar struct{ emu.Scene }

func (b movingBar) Light(dst []emu.RGB, x, y int, from, to time.Duration) {
	b.Scene.Light(dst, x, y, from, to)
	const steps = 32
	for i := range dst {
		var cover float32
		for step := range time.Duration(steps) {
			at := from + (to-from)*(2*step+1)/(2*steps)
			if place := float64(x+i) - 2*float64(at)/float64(hdrUnit); place > 230 && place < 260 && y > 150 {
				cover += 1.0 / steps
			}
		}
		for c := range dst[i] {
			dst[i][c] += cover * (0.1 - dst[i][c])
		}
	}
}

// stripesIn returns a measure of how much an area of a decoder's result changes
// in step with the three exposures: the sum over its columns of that harmonic's size.
func stripesIn(t *testing.T, area image.Rectangle, mosaic raster.Mosaic) func(*raster.Image, error) float64 {
	return func(picture *raster.Image, err error) (sum float64) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		for x := area.Min.X; x < area.Max.X; x++ {
			var harmonic complex128
			for y := area.Min.Y; y < area.Max.Y; y++ {
				harmonic += cmplx.Rect(float64(picture.Row(picture.Channels/2, y)[x]), 2*math.Pi*float64(y)/float64(3*mosaic.Period()))
			}
			sum += cmplx.Abs(harmonic)
		}
		return sum
	}
}

func TestHDRLeavesNoStripesOnMovingSubjects(t *testing.T) {
	for name, c := range map[string]struct {
		view emu.Scene
		area image.Rectangle
	}{
		"the wake that only long rows saw": {movingBar{stillStudio()}, image.Rect(238, 165, 248, 225)},
		"a bus that moves under a pixel":   {scene.Studio(2*hdrWidth, 2*hdrHeight), image.Rect(48, 378, 176, 390)},
	} {
		for _, mosaic := range []raster.Mosaic{raster.Mono, raster.RGGB} {
			sensor := hdrSensor(mosaic)
			sensor.Height = max(sensor.Height, c.area.Max.Y+36)
			f := exposeWith(t, emu.Pixels{FullWellAt: hdrUnit, FullWell: 10000, ReadNoise: 4}, c.view, testtool.Compile(t, sensor, "staggered:3", gusExposures...), 0)
			stripes := stripesIn(t, c.area, mosaic)
			ours, plain := stripes(HDR(f, Options{})), stripes(Plain(f, Options{}))
			if ours > plain/2 {
				t.Errorf("%s, %v: stripes of %.3f, against %.3f undecoded", name, mosaic, ours, plain)
			}
		}
	}
}

func TestHDRLeavesNoBlackRimsAroundHighlights(t *testing.T) {
	const shadow = 0.01
	lights := raster.NewImage(4*hdrWidth, 4*hdrHeight, 1)
	for i := range lights.Pix {
		if lights.Pix[i] = shadow; i%lights.Width%150 < 70 && i/lights.Width%150 < 70 {
			lights.Pix[i] = 0.8
		}
	}
	s := testtool.Compile(t, hdrSensor(raster.RGGB), "staggered:3", gusExposures...)
	view := scene.Drift(scene.Picture(lights, hdrWidth, hdrHeight), 1, 0.5, hdrUnit)
	picture, err := HDR(exposeWith(t, emu.Pixels{FullWellAt: hdrUnit}, view, s, 0), Options{})
	if err != nil {
		t.Fatal(err)
	}
	if darkest := slices.Min(metric.Inside(picture, 16).Pix); darkest < shadow/2 {
		t.Errorf("the darkest pixel is %v in a shadow of %v", darkest, shadow)
	}
}
