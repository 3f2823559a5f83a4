package addrgen

import (
	"time"

	"github.com/rowcam/rowcam/raster"
)

// Control says how far a sensor lets its rows be coded.
type Control string

// The kinds of control.
const (
	// OneExposure is an ordinary sensor: top to bottom, one exposure per frame.
	OneExposure Control = "one-exposure"
	// TwoExposures alternates two exposures by row, or by pair of rows under a mosaic.
	TwoExposures Control = "two-exposures"
	// TwoPointers has an address bus for RST and another for SEL, as in Gu et al. 2010.
	TwoPointers Control = "two-pointers"
	// SharedBus reaches any row through one address bus, which RST and SEL take turns on.
	SharedBus Control = "shared-bus"
)

// Pulsed reports whether the sensor's rows are driven by RST and SEL pulses from a sequencer.
func (c Control) Pulsed() bool { return c == TwoPointers || c == SharedBus }

// Sensor holds the facts about a sensor that compiling and decoding need.
type Sensor struct {
	Name          string // the board's, for messages
	Width, Height int
	Bits          int // white is 2^Bits − 1
	BlackLevel    int
	Mosaic        raster.Mosaic
	// ColorMatrix takes sensor colours to linear sRGB, row by row. All zeros means none.
	ColorMatrix [9]float64
	// FlipX and FlipY record that the sensor mirrors its picture. Row 0 is still the first row stored.
	FlipX, FlipY bool

	Control Control
	Global  bool // all rows close together; only for sensors that are not pulsed
	Wiring  Wiring

	Clock      Hertz
	LineTime   time.Duration // from one row's close to the next
	ResetTime  time.Duration // length of RST
	SelectTime time.Duration // length of SEL
	Setup      time.Duration // an address is steady this long before its pulse
	Hold       time.Duration // and this long after it

	// Limits of the exposure; zero means one tick, and MaxTime.
	MinExposure, MaxExposure time.Duration
	// ExposureStep is the unit in which a sensor that is not pulsed counts its exposure, from MinExposure on.
	ExposureStep time.Duration
	// FrameMargin is how much longer than its exposure such a sensor's frame must be.
	FrameMargin time.Duration
	// MinFrameTime is the shortest frame, if blanking makes that longer than the readout.
	MinFrameTime time.Duration
}

// Timing holds a sensor's pulse timing in ticks.
type Timing struct {
	Line, Reset, Select, Setup, Hold Ticks
}

// Timing puts the sensor's times on its clock. Set-up and hold are least times,
// so they round up, to one tick or more; the others round to the nearest tick.
func (s *Sensor) Timing() Timing {
	return Timing{
		Line:   s.Clock.Ticks(s.LineTime),
		Reset:  s.Clock.Ticks(s.ResetTime),
		Select: s.Clock.Ticks(s.SelectTime),
		Setup:  max(1, s.Clock.atLeast(s.Setup)),
		Hold:   max(1, s.Clock.atLeast(s.Hold)),
	}
}
