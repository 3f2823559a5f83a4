package addrgen

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/rowcam/rowcam/raster"
)

// Limits, far above real use. They keep a row's address within 16 bits and a time within 47.
const (
	MaxRows = 1 << 16
	MaxTime = time.Hour // of an exposure or a frame time that is asked for

	maxColumns  = 1 << 16
	maxPixels   = 1 << 27 // a picture's limit, so that each frame can be saved
	maxLineTime = time.Second
	maxClock    = Hertz(1e9)
)

// Validate reports the first of the sensor's facts that is impossible or out of range.
func (s *Sensor) Validate() error {
	if err := s.validatePixels(); err != nil {
		return err
	}
	if err := s.validateTimes(); err != nil {
		return err
	}
	switch s.Control {
	case OneExposure, TwoExposures:
		return nil
	case TwoPointers, SharedBus:
		return s.validatePulses()
	}
	return fmt.Errorf("unknown control %q; use %s, %s, %s or %s", s.Control, OneExposure, TwoExposures, TwoPointers, SharedBus)
}

func (s *Sensor) validatePixels() error {
	switch {
	case s.Height < 1 || s.Height > MaxRows:
		return fmt.Errorf("a sensor has 1 to %d rows, not %d", MaxRows, s.Height)
	case s.Width < 1 || s.Width > maxColumns:
		return fmt.Errorf("a sensor has 1 to %d columns, not %d", maxColumns, s.Width)
	case int64(s.Width)*int64(s.Height) > maxPixels:
		return fmt.Errorf("%dx%d is more than the limit of %d pixels", s.Width, s.Height, maxPixels)
	case s.Bits < 8 || s.Bits > 16:
		return fmt.Errorf("a sensor has 8 to 16 bits, not %d", s.Bits)
	case s.BlackLevel < 0 || s.BlackLevel >= 1<<s.Bits-1:
		return fmt.Errorf("black level %d is not between 0 and white, which is %d with %d bits", s.BlackLevel, 1<<s.Bits-1, s.Bits)
	case s.Mosaic > raster.GBRG:
		return fmt.Errorf("unknown mosaic %d", s.Mosaic)
	}
	for _, v := range s.ColorMatrix {
		if !(math.Abs(v) < 1e3) {
			return fmt.Errorf("the colour matrix holds %v, which is no plausible weight", v)
		}
	}
	return s.Wiring.validate(s.Height)
}

func (s *Sensor) validateTimes() error {
	if s.Clock < 1 || s.Clock > maxClock {
		return fmt.Errorf("clock %v is not between 1Hz and %v", s.Clock, maxClock)
	}
	for _, t := range [...]struct {
		name        string
		value, most time.Duration
	}{
		{"line time", s.LineTime, maxLineTime}, {"reset time", s.ResetTime, maxLineTime}, {"select time", s.SelectTime, maxLineTime},
		{"set-up time", s.Setup, maxLineTime}, {"hold time", s.Hold, maxLineTime},
		{"shortest exposure", s.MinExposure, cmp.Or(s.MaxExposure, MaxTime)}, {"longest exposure", s.MaxExposure, MaxTime},
		{"exposure step", s.ExposureStep, MaxTime}, {"frame margin", s.FrameMargin, MaxTime}, {"shortest frame time", s.MinFrameTime, MaxTime},
	} {
		if t.value < 0 || t.value > t.most {
			return fmt.Errorf("%s %v is not between 0 and %v", t.name, t.value, t.most)
		}
	}
	if s.Timing().Line < 1 {
		return fmt.Errorf("line time %v is less than a tick of the %v clock", s.LineTime, s.Clock)
	}
	return nil
}

// validatePulses makes sure that a line has room for one reset and one select.
func (s *Sensor) validatePulses() error {
	t := s.Timing()
	guard := t.Setup + t.Hold
	tooLong := func(what string, need Ticks) error {
		return fmt.Errorf("%s %v with address set-up and hold, more than the line time of %v", what, s.Clock.Duration(need), s.LineTime)
	}
	switch {
	case s.Global:
		return errors.New("a sensor with row pointers cannot have a global shutter")
	case t.Reset < 1:
		return fmt.Errorf("reset time %v is less than a tick of the %v clock", s.ResetTime, s.Clock)
	case t.Select < 1:
		return fmt.Errorf("select time %v is less than a tick of the %v clock", s.SelectTime, s.Clock)
	case t.Select+guard > t.Line:
		return tooLong("the select time takes", t.Select+guard)
	case t.Reset+guard > t.Line:
		return tooLong("the reset time takes", t.Reset+guard)
	case s.Control == SharedBus && t.Reset+t.Select+2*guard > t.Line:
		return tooLong("on a shared bus, the reset and select times together take", t.Reset+t.Select+2*guard)
	}
	return nil
}

// CheckExposure refuses an exposure that is outside the sensor's limits.
func (s *Sensor) CheckExposure(e time.Duration) error {
	least, most := max(s.MinExposure, s.Clock.Duration(1)), cmp.Or(s.MaxExposure, MaxTime)
	switch {
	case e <= 0:
		return fmt.Errorf("exposure %v is not positive", e)
	case e < least:
		return fmt.Errorf("exposure %v is shorter than %s's limit of %v", e, s.name(), least)
	case e > most:
		return fmt.Errorf("exposure %v is longer than %s's limit of %v", e, s.name(), most)
	}
	return nil
}

func (s *Sensor) name() string { return cmp.Or(s.Name, "this sensor") }
