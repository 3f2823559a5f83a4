package recon

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/raster"
)

// crate is a bright box with an upright right edge, which slides over a dim, still background.
type crate struct {
	top, bottom int
	speed       float64 // pixels per millisecond
	ground      emu.Scene
}

const crateRight, crateWidth, crateLight = 70, 40, 0.9

func (c crate) edge(at time.Duration) float64 { return crateRight + c.speed*at.Seconds()*1000 }

func (c crate) Light(dst []emu.RGB, x, y int, from, to time.Duration) {
	c.ground.Light(dst, x, y, from, to)
	if y < c.top || y >= c.bottom {
		return
	}
	const steps = 32
	for i := range dst {
		var covered float32
		for step := range steps {
			depth := c.edge(from+(to-from)*time.Duration(2*step+1)/(2*steps)) - float64(x+i)
			covered += float32(min(max(min(depth, crateWidth-depth), 0), 1)) / steps
		}
		for k, light := range dst[i] {
			dst[i][k] = light + covered*(crateLight-light)
		}
	}
}

// measure returns how far the crate's right edge strays from upright in a picture,
// and the mean width of its blur, both in pixels.
func (c crate) measure(picture *raster.Image, s *addrgen.Schedule) (stray, blur float64) {
	ground := emu.Truth(c.ground, s.Sensor, 0)
	var places []float64
	for y := c.top; y < c.bottom; y++ {
		start := int(c.edge(s.Middle(y))) - crateWidth/2
		place, full := float64(start), picture.Row(0, y)[start]
		for x := start; x < start+crateWidth; x++ {
			behind := ground.Row(0, y)[x] / crateLight
			covered := float64((picture.Row(0, y)[x]/full - behind) / (1 - behind))
			place += covered
			blur += 6 * covered * (1 - covered) / float64(c.bottom-c.top) // the width, for a ramp
		}
		places = append(places, place)
	}
	return slices.Max(places) - slices.Min(places), blur
}

func midAligned(t *testing.T, sensor addrgen.Sensor, order addrgen.Order) *addrgen.Schedule {
	s, err := addrgen.Compile(sensor, addrgen.Shot{Order: order, Exposures: []time.Duration{time.Millisecond}, Align: addrgen.AlignMid})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func meterScene(t *testing.T, s *addrgen.Schedule, view emu.Scene) []float64 {
	frames := film(t, s, view, emu.TypicalPixels(), 2)
	motion, err := MeterMotion(frames[0], frames[1], Options{})
	if err != nil {
		t.Fatal(err)
	}
	return motion
}

func TestMidAlignedShotInMotionOrderIsStraightAndSharp(t *testing.T) {
	rolling := motionSchedule(t, 320, 240, raster.Mono, "rolling", time.Millisecond)
	sensor := rolling.Sensor
	view := crate{top: 160, bottom: 210, speed: 2, ground: scene.Speed(scene.Studio(320, 240), 0)}
	shoot := func(s *addrgen.Schedule) (stray, blur float64) {
		_, longest := s.ExposureRange()
		picture, err := Plain(film(t, s, view, emu.Pixels{FullWellAt: longest}, 1)[0], Options{})
		if err != nil {
			t.Fatal(err)
		}
		return view.measure(picture, s)
	}
	skew, _ := shoot(rolling)
	_, blurred := shoot(midAligned(t, sensor, nil))
	stray, blur := shoot(midAligned(t, sensor, addrgen.ByMotion(meterScene(t, rolling, view), sensor.Mosaic)))
	t.Logf("the edge strays by %.2f pixels, against %.2f with an ordinary shutter", stray, skew)
	t.Logf("its blur is %.1f pixels wide, against %.1f in top-to-bottom order", blur, blurred)
	if skew < 1.8 || stray > 0.1 || blur > blurred/3 {
		t.Error("want it straight to a tenth of a pixel, and three times as sharp")
	}
}

func TestMeterMotionLeavesNoStreaks(t *testing.T) {
	s := motionSchedule(t, 320, 240, raster.Mono, "rolling", time.Millisecond)
	still := scene.Speed(scene.Studio(320, 240), 0)
	slow := crate{top: 20, bottom: 50, speed: 0.5, ground: still}
	for name, test := range map[string]struct {
		view   emu.Scene
		sorted []int // rows that must be read in this order
	}{
		"two subjects": {crate{top: 170, bottom: 200, speed: 1.5, ground: slow}, []int{185, 35, 110}},
		"a pan":        {panning(s, 4, 1), []int{120, 60, 0}},
		"only noise":   {still, []int{0, 1, 120, 239}},
	} {
		next := midAligned(t, s.Sensor, addrgen.ByMotion(meterScene(t, s, test.view), raster.Mono))
		if !slices.IsSortedFunc(test.sorted, func(a, b int) int { return next.Rows[a].Slot - next.Rows[b].Slot }) {
			t.Errorf("%s: the rows %v are not read in that order", name, test.sorted)
		}
		for row := 1; row < len(next.Rows); row++ {
			if step := math.Log(float64(next.Exposure(row)) / float64(next.Exposure(row-1))); math.Abs(step) > 0.15 {
				t.Errorf("%s: the exposure steps by %.0f%% at row %d", name, 100*step, row)
			}
		}
	}
}

// In a closed loop each frame has other exposures, and its long rows clip.
func TestMeterMotionSeesThroughAChangeOfExposure(t *testing.T) {
	sensor, view := motionSchedule(t, 160, 120, raster.RGGB, "rolling", flash).Sensor, scene.Speed(scene.Studio(160, 120), 0)
	rising := make([]float64, 120)
	for row := range rising {
		rising[row] = float64(row)
	}
	down := film(t, midAligned(t, sensor, nil), view, emu.TypicalPixels(), 1)[0]
	up := film(t, midAligned(t, sensor, addrgen.ByMotion(rising, sensor.Mosaic)), view, emu.TypicalPixels(), 1)[0]
	if motion, err := MeterMotion(down, up, Options{}); err != nil || slices.Max(motion) != 0 {
		t.Errorf("a still scene gave %v, %v", motion, err)
	}
}

func TestClippedRowsPredictsTheShot(t *testing.T) {
	s := motionSchedule(t, 8, 100, raster.Mono, "rolling", time.Millisecond)
	raw := raster.NewRaw(8, 100, 16)
	for i := range raw.Pix {
		raw.Pix[i] = uint16(s.Sensor.BlackLevel + (raw.White()-s.Sensor.BlackLevel)*100/302)
	}
	// Row k gets 1 + k/25 times the light, which passes 3.02 after row 50.
	rows, err := ClippedRows(Frame{raw, s}, midAligned(t, s.Sensor, nil))
	if err != nil || len(rows) != 49 || rows[0] != 51 {
		t.Errorf("got rows %v, %v; want 51 to 99", rows, err)
	}
}
