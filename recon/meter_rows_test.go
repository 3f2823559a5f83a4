package recon

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/testtool"
	"github.com/rowcam/rowcam/raster"
)

// meteredLoop feeds the meter's answers back, and returns each shot's exposures and score.
func meteredLoop(t *testing.T, mosaic raster.Mosaic, method Method, first time.Duration, shots int) (exposures [][]time.Duration, scores []float64) {
	sensor, view := hdrSensor(mosaic), stillStudio()
	score := tonedScore(t, emu.Truth(view, sensor, 0))
	next := []time.Duration{first}
	for shot := range shots {
		f := exposeWith(t, noisyPixels(uint64(shot)), view, testtool.Compile(t, sensor, "rolling", next...), 0)
		picture, err := Plain(f, Options{})
		shortest, _ := f.Schedule.ExposureRange()
		for i := range picture.Pix {
			picture.Pix[i] *= float32(hdrUnit) / float32(shortest)
		}
		exposures, scores = append(exposures, next), append(scores, score(picture, err))
		if next, err = MeterRows(f, Options{Method: method}); err != nil {
			t.Fatal(err)
		}
	}
	return exposures, scores
}

func TestMeterRowsBeatsItsPreview(t *testing.T) {
	_, ours := meteredLoop(t, raster.Mono, Default, 4*hdrUnit, 2)
	_, paper := meteredLoop(t, raster.Mono, Paper, 4*hdrUnit, 2)
	t.Logf("preview %.1f dB, paper %.1f dB, ours %.1f dB", ours[0], paper[1], ours[1])
	if ours[1] < ours[0]+2 || ours[1] < paper[1] {
		t.Error("want ours 2 dB over the preview, and over the paper's")
	}
}

func TestMeterRowsSettles(t *testing.T) {
	for _, first := range []time.Duration{hdrUnit / 10, 200 * hdrUnit} {
		exposures, scores := meteredLoop(t, raster.RGGB, Default, first, 12)
		last, before, changed := exposures[11], exposures[10], 0
		for y := range last {
			if math.Abs(float64(last[y])/float64(before[y])-1) > 0.05 {
				changed++
			}
			if last[y] != last[y&^1] {
				t.Fatalf("row %d differs from the other row of its pair", y)
			}
		}
		if changed > hdrHeight/40 || scores[11] < slices.Max(scores)-0.5 {
			t.Errorf("from %v: %d rows still change; scores %.1f", first, changed, scores)
		}
	}
}

func TestMeterRowsInBlackAndWhite(t *testing.T) {
	sensor := testtool.Sensor(64, 2)
	sensor.MaxExposure = 5 * hdrUnit
	f := Frame{raster.NewRaw(64, 2, 16), testtool.Compile(t, sensor, "rolling", hdrUnit)}
	for x := range 64 {
		f.Raw.Row(0)[x], f.Raw.Row(1)[x] = 65535, uint16(sensor.BlackLevel+500)
	}
	exposures, err := MeterRows(f, Options{Method: Paper})
	if err != nil {
		t.Fatal(err)
	}
	// White is taken for 5 times 255, which must fall below 228; the dark row stops at the sensor's limit.
	if exposures[0] > hdrUnit*228/1275 || exposures[1] != sensor.MaxExposure {
		t.Errorf("got %v", exposures)
	}
}
