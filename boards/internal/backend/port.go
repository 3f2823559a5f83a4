package backend

import (
	"context"
	"errors"
	"time"

	"github.com/rowcam/rowcam/raster"
)

// Port is where pixels arrive: a V4L2 node, or a model of one. It reports what
// the driver says and interprets nothing. One goroutine uses it at a time.
type Port interface {
	// Start begins streaming. It may be called again after Stop.
	Start() error
	// Wait returns the next event, or ErrSilent if there is none within the timeout.
	// It gives the previous event's buffer back to the driver.
	Wait(ctx context.Context, timeout time.Duration) (Event, error)
	// Read unpacks the pixels of the last Done event into dst.Pix, with the rows in
	// the order of their arrival. Frames that nobody wants are never read.
	Read(dst *raster.Raw) error
	Stop() error
	Close() error
}

// ErrSilent is Wait's answer when its time has run out.
var ErrSilent = errors.New("no frame arrived")

// Event is the start of a frame's readout (FRAME_SYNC), or its filled buffer.
type Event struct {
	Done     bool          // a buffer, not a start
	Damaged  bool          // the driver flagged the buffer, or it is short
	Sequence uint32        // the driver's count, which may wrap, skip or repeat
	Time     time.Duration // the start of readout on the camera's clock, for both kinds
}

// Control names one of the settings that a sensor holds in registers.
type Control uint8

// The controls, in the order in which they are written: the frame time limits the exposure.
const (
	FrameTime Control = iota
	Exposure
	Gain
	controls
)

func (c Control) String() string { return [...]string{"frame time", "exposure", "gain"}[c] }

// Values holds a value for each control, already rounded to what the sensor can do.
type Values struct {
	FrameTime time.Duration
	// Exposure holds the exposures of the first row and of the next (or the next
	// pair, under a mosaic). They differ only on a two-exposure sensor.
	Exposure [2]time.Duration
	Gain     float64
}

// With returns v with control c taken from other.
func (v Values) With(c Control, other Values) Values {
	switch c {
	case FrameTime:
		v.FrameTime = other.FrameTime
	case Exposure:
		v.Exposure = other.Exposure
	case Gain:
		v.Gain = other.Gain
	}
	return v
}

// Registers sets a sensor's controls.
type Registers interface {
	// Write sets control c to its value in v, and returns once the sensor has it.
	Write(c Control, v Values) error
}
