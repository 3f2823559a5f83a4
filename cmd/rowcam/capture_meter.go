package main

import (
	"errors"
	"time"

	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/internal/steer"
	"github.com/rowcam/rowcam/internal/units"
)

// meterFlags close a loop from the frames to the shot.
type meterFlags struct {
	Meter   string         `group:"Metering" enum:",frame" default:"" placeholder:"WHAT" help:"Keep adjusting the shot: frame (exposure and gain), rows (each row's exposure) or motion (read moving rows first, mid-aligned)."`
	Longest units.Duration `group:"Metering" default:"30ms" placeholder:"30ms" help:"The longest exposure that metering may choose. Default: 30ms."`
	Settle  *uint16        `group:"Metering" placeholder:"N" help:"Frames to pass over first. Default: 24 with --meter, or else none."`
}

func (f *meterFlags) settling() int {
	const settled = 24
	switch {
	case f.Settle != nil:
		return int(*f.Settle)
	case f.Meter != "":
		return settled
	}
	return 0
}

// loop returns a nil loop, which does nothing, without --meter.
func (f *meterFlags) loop(cam *camera.Sensor, burst []camera.Shot) (*steer.Loop, error) {
	longest := time.Duration(f.Longest)
	switch {
	case f.Meter == "":
		return nil, nil
	case len(burst) > 1:
		return nil, errors.New("--meter chooses the exposures; give it one --exposure to start from, not a --bracket")
	}
	return steer.Frame(cam, longest), nil
}
