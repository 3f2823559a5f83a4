package recon

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon/internal/strobe"
)

// Timing is a rolling shutter's, as measured by MeterTiming.
type Timing struct {
	// The line time and its standard error are in seconds, since a nanosecond of them adds up over a frame.
	LineTime, LineTimeError float64
	Exposure, ExposureError time.Duration
	// Others are the exposures that leave the same bands with more or less steady light.
	Others []time.Duration
	Bands  float64 // in the frame
}

// MeterTiming measures line time and exposure from the bands that a blinking light
// leaves. The light must be on for half of each cycle, and the frame read from top
// to bottom with one exposure. It needs no Schedule.
//
// Bands show only how far the exposure is from a whole number of cycles. Of the
// exposures that fit, the result is the one nearest to about. If that is zero,
// it is the one that fits a dark room, or else the shortest.
func MeterTiming(raw *raster.Raw, hertz float64, about time.Duration) (Timing, error) {
	switch {
	case raw == nil || raw.Width < 1 || len(raw.Pix) != raw.Width*raw.Height || raw.BlackLevel < 0 || raw.BlackLevel >= raw.White():
		return Timing{}, errors.New("the frame's size or levels do not fit its pixels")
	case !(hertz >= 0.01 && hertz <= 1e8):
		return Timing{}, fmt.Errorf("a strobe of %g Hz is not between 0.01 Hz and 100 MHz", hertz)
	}
	r, err := strobe.Measure(raw)
	if err != nil {
		return Timing{}, err
	}
	duration := func(cycles float64) time.Duration { return time.Duration(math.Round(cycles / hertz * 1e9)) }
	exposures, chosen := r.Exposures()
	for _, exposure := range exposures {
		if about > 0 && (duration(exposure)-about).Abs() < (duration(chosen)-about).Abs() {
			chosen = exposure
		}
	}
	t := Timing{
		LineTime: r.Line / hertz, LineTimeError: r.LineError / hertz, Bands: r.Line * float64(raw.Height),
		Exposure: duration(chosen), ExposureError: duration(r.SlopeError),
	}
	for _, exposure := range exposures {
		if math.Abs(exposure-chosen) > chosen/200 {
			t.Others = append(t.Others, duration(exposure))
		}
	}
	return t, nil
}
