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

// check refuses a frame that does not fit its Schedule.
func (f Frame) check() error {
	if f.Raw == nil || f.Schedule == nil {
		return errors.New("a frame needs both its pixels and its schedule")
	}
	s := &f.Schedule.Sensor
	if f.Raw.Width != s.Width || f.Raw.Height != s.Height || len(f.Schedule.Rows) != s.Height || len(f.Raw.Pix) != s.Width*s.Height {
		return fmt.Errorf("the frame is %dx%d, but its schedule is for %dx%d", f.Raw.Width, f.Raw.Height, s.Width, s.Height)
	}
	return nil
}
