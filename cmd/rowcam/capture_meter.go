package main

import (
	"cmp"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/internal/steer"
	"github.com/rowcam/rowcam/internal/units"
	"github.com/rowcam/rowcam/recon"
)

// meterFlags close a loop from the frames to the shot.
type meterFlags struct {
	Meter   string         `group:"Metering" enum:",frame,rows,motion" default:"" placeholder:"WHAT" help:"Keep adjusting the shot: frame (exposure and gain), rows (each row's exposure) or motion (read moving rows first, mid-aligned)."`
	Longest units.Duration `group:"Metering" placeholder:"30ms" needs:"meter=frame|rows,mode" positive:"" help:"The longest exposure that metering may choose. Default: 30ms, or 100ms with --mode lucky."`
	Settle  *uint16        `group:"Metering" placeholder:"N" help:"Frames to pass over first. Default: 24 with --meter, 36 with --mode, or else none."`
}

// longest returns --longest, or 0 without it. It may lie above what the camera can do, but not below.
func (f *meterFlags) longest(cam *camera.Sensor) (time.Duration, error) {
	if f.Longest == 0 {
		return 0, nil
	}
	info, longest := cam.Info(), time.Duration(f.Longest)
	if _, err := cam.Plan(camera.Shot{Exposure: min(longest, max(info.MinExposure, info.LineTime))}); err != nil {
		return 0, fmt.Errorf("--longest: %w", err)
	}
	return longest, nil
}

// settling returns how many frames to pass over: whole bursts, so that a bracket keeps its order.
func (f *meterFlags) settling(burst int) int {
	const settled = 24
	switch {
	case f.Settle != nil:
		return (int(*f.Settle) + burst - 1) / burst * burst
	case f.Meter != "":
		return settled
	}
	return 0
}

// loop returns a nil loop, which does nothing, without --meter.
func (f *meterFlags) loop(con *console, cam *camera.Sensor, burst []camera.Shot, opt recon.Options) (*steer.Loop, error) {
	longest, err := f.longest(cam)
	longest = cmp.Or(longest, 30*time.Millisecond)
	switch info := cam.Info(); {
	case f.Meter == "" || err != nil:
		return nil, err
	case len(burst) > 1:
		return nil, errors.New("--meter changes the shot; give it one --exposure to start from, not a --bracket")
	case f.Meter != "rows" && len(burst[0].RowExposures) > 0:
		return nil, fmt.Errorf("--meter %s starts from one exposure, not from a list", f.Meter)
	case f.Meter != "motion" && burst[0].Align == addrgen.AlignMid:
		return nil, fmt.Errorf("--meter %s chooses the exposures, which --align mid also does; leave one out", f.Meter)
	case f.Meter == "frame":
		return steer.Frame(cam, longest), nil
	case !info.Control.Pulsed():
		return nil, fmt.Errorf("%s has no row pointers, which --meter %s needs; try --meter frame, or --board emu", info.Name, f.Meter)
	case info.Wiring.Kind != addrgen.WiredRows:
		return nil, fmt.Errorf("--meter %s needs scan lines that are rows, not the wiring %v", f.Meter, info.Wiring)
	case f.Meter == "rows":
		return steer.Rows(cam, longest, opt), nil
	}
	var once sync.Once
	return steer.Motion(cam, opt, func(rows int) {
		once.Do(func() {
			con.warnf("mid alignment exposes the last rows longest, and %d rows will clip; let in less light and lengthen --exposure, or read fewer rows", rows)
		})
	}), nil
}
