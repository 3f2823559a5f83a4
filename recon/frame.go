package recon

import (
	"errors"
	"fmt"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/raster"
)

// Frame is a raw frame with the Schedule that exposed it. Where the two differ
// in black level or mosaic, the Schedule's sensor is believed.
type Frame struct {
	Raw      *raster.Raw
	Schedule *addrgen.Schedule
}

// check refuses a frame whose pixels do not fit its Schedule, or whose Schedule is impossible.
func (f Frame) check() error {
	if err := f.checkSize(); err != nil {
		return err
	}
	return f.Schedule.Validate()
}

// checkRowCoded is check for decoders that work row by row.
func (f Frame) checkRowCoded() error {
	if err := f.checkLive(); err != nil {
		return err
	}
	return f.Schedule.Validate()
}

// checkLive is checkRowCoded without the timing of each row, which would cost every frame of a stream an allocation.
func (f Frame) checkLive() error {
	if err := f.checkSize(); err != nil {
		return err
	}
	if wiring := f.Schedule.Sensor.Wiring; wiring.Kind != addrgen.WiredRows {
		return fmt.Errorf("this needs a sensor whose scan lines are rows, but the frame's wiring is %v; decode it as video", wiring)
	}
	return f.Schedule.Sensor.Validate()
}

func (f Frame) checkSize() error {
	if f.Raw == nil || f.Schedule == nil {
		return errors.New("a frame needs both its pixels and its schedule")
	}
	s := &f.Schedule.Sensor
	if f.Raw.Width != s.Width || f.Raw.Height != s.Height || len(f.Schedule.Rows) != s.Height || len(f.Raw.Pix) != s.Width*s.Height {
		return fmt.Errorf("the frame is %dx%d, but its schedule is for %dx%d", f.Raw.Width, f.Raw.Height, s.Width, s.Height)
	}
	return nil
}

// channels returns how many channels f decodes to.
func (f Frame) channels() int {
	if f.Schedule.Sensor.Mosaic == raster.Mono {
		return 1
	}
	return 3
}
