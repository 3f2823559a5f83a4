package camera

import (
	"cmp"
	"image"
	"math"
	"time"

	"github.com/rowcam/rowcam/addrgen"
)

// Metering makes the frame as bright as it can while few pixels clip (Adams et al. 2010, section 4.5).
const (
	highlightShare = 0.98 // of the pixels stay below
	highlightLevel = 0.8
	// A small lamp in a dark room may clip rather than push the median below this.
	darkestMedian = 0.01
	// Changes smaller than this are noise, and following them would flicker.
	meterDeadBand = 0.03
)

// Meter returns the frame's shot with the Exposure and Gain that suit its scene. It raises the
// gain only once the exposure has reached longest. Since it starts from what the frame achieved,
// streaming its answer for every frame does not overshoot. A frame without pixels, or whose
// shot has RowExposures, changes nothing.
func (s *Sensor) Meter(f *Frame, longest time.Duration) Shot {
	shot := f.Shot
	if f.Raw == nil || len(shot.RowExposures) > 0 {
		return shot
	}
	h := f.Histogram(image.Rectangle{})
	highlights := h.Quantile(highlightShare)
	change := highlightLevel / highlights
	if highlights > 0.99 {
		// Nobody knows how bright the clipped pixels are, but the more of them, the brighter.
		change = 0.7
		if h.Quantile(0.7) > 0.99 {
			change = 0.25
		}
	}
	change = min(max(change, darkestMedian/h.Quantile(0.5)), 8)
	if math.Abs(change-1) < meterDeadBand {
		return shot
	}

	least := max(s.info.MinExposure, s.info.Clock.Duration(1))
	longest = min(longest, cmp.Or(s.info.MaxExposure, addrgen.MaxTime))
	if shot.FrameTime != 0 {
		longest = min(longest, shot.FrameTime-s.info.FrameMargin-2*s.info.LineTime)
	}
	exposure, _ := f.Schedule.ExposureRange()
	light := change * float64(exposure) * f.Gain
	shot.Exposure = max(least, time.Duration(min(light/s.info.MinGain, float64(longest))))
	shot.Gain = s.info.MinGain
	if shot.Exposure >= longest {
		shot.Gain = min(max(light/float64(shot.Exposure), s.info.MinGain), s.info.MaxGain)
	}
	return shot
}
