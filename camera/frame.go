package camera

import (
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/rowcam/rowcam/raster"
)

// The reasons for an invalid frame. Test for them with errors.Is.
var (
	ErrDropped   = errors.New("its pixels were lost on the way from the sensor")
	ErrLate      = errors.New("its settings or actions came too late")
	ErrUnmatched = errors.New("it cannot be matched to its shot for certain")
	ErrOverrun   = errors.New("frames came faster than they were taken")
)

// Frame is the outcome of one shot.
type Frame struct {
	Shot     Shot // what was asked
	Settings      // what happened
	// Raw holds the pixels in row order. It is nil if the frame is invalid, and after Release.
	Raw *raster.Raw
	// Err says why the frame is invalid, and is nil if it is valid. The settings
	// and times of an invalid frame are only those that were planned.
	Err error
	// Number counts the sensor's shots from 0.
	Number int64
	// Start is the Schedule's time 0, the frame's first reset, on the sensor's Clock.
	Start time.Duration
	// ActionSkew is the farthest that any of the shot's actions fell from its time.
	ActionSkew time.Duration
	// Tags says what the devices did during the exposure; see Tag.
	Tags []any

	sensor   *Sensor
	burst    *burst // set if Shoot waits for the frame
	acts     []act
	finished bool
	kept     bool
}

// Window returns the times, on the sensor's Clock, between which a row gathered light.
func (f *Frame) Window(row int) (from, to time.Duration) {
	from, to = f.Schedule.Window(row)
	return f.Start + from, f.Start + to
}

// Span returns the times, on the sensor's Clock, at which the first row opened and the last closed.
func (f *Frame) Span() (from, to time.Duration) {
	return f.Start + FirstOpen.in(f.Schedule), f.Start + LastClose.in(f.Schedule)
}

// Keep stops the loop over Frames from releasing f, and returns f.
func (f *Frame) Keep() *Frame {
	f.kept = true
	return f
}

// Release hands the pixels back for a later frame to use, and sets Raw to nil.
// Without it they are left to the garbage collector.
func (f *Frame) Release() {
	if f.Raw != nil && f.sensor != nil {
		f.sensor.buffers.put(f.Raw)
	}
	f.Raw = nil
}

// Save writes the frame with its Schedule to a .dng or .pgm file, whole or not at all.
func (f *Frame) Save(path string) error {
	if f.Raw == nil {
		return fmt.Errorf("%s: frame %d has no pixels: it is invalid, or was released", path, f.Number)
	}
	raw := *f.Raw
	var err error
	if raw.Meta, err = json.Marshal(f.Schedule); err != nil {
		return err
	}
	return raster.WriteRaw(path, &raw)
}

// Tag returns the frame's first tag of type T, such as LensTag, FlashTag or GyroTag.
func Tag[T any](f *Frame) (tag T, found bool) {
	for _, t := range f.Tags {
		if tag, found = t.(T); found {
			break
		}
	}
	return tag, found
}
