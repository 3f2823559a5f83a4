package emu

import (
	"cmp"
	"fmt"
	"iter"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/raster"
)

// Simulate returns the first frame of [SimulateFrames].
func Simulate(s *addrgen.Schedule, scene Scene, p Pixels) (raw *raster.Raw, err error) {
	for raw, err = range SimulateFrames(s, scene, p, 1) {
		break
	}
	return raw, err
}

// SimulateFrames runs a Schedule from table to counts: the sequencer plays it,
// and the array exposes the scene, whose time 0 is the first reset. Each frame
// carries the Schedule, and is valid until the next. A zero p.FullWellAt means
// the shortest exposure.
func SimulateFrames(s *addrgen.Schedule, scene Scene, p Pixels, frames int) iter.Seq2[*raster.Raw, error] {
	return func(yield func(*raster.Raw, error) bool) {
		if err := s.Validate(); err != nil {
			yield(nil, err)
			return
		}
		raw := &raster.Raw{ColorMatrix: s.Sensor.ColorMatrix}
		raw.Exposure, _ = s.ExposureRange()
		raw.Meta, _ = s.MarshalJSON() // a valid Schedule always marshals
		p := p
		p.FullWellAt = cmp.Or(p.FullWellAt, raw.Exposure)
		err := eachFrame(s, frames, func(windows []Window) (bool, error) {
			if err := p.Expose(raw, s.Sensor, scene, windows); err != nil {
				return false, err
			}
			p.Frame++
			return yield(raw, nil), nil
		})
		if err != nil {
			yield(nil, err)
		}
	}
}

// eachFrame passes each frame's windows to expose, for as long as that asks for more.
func eachFrame(s *addrgen.Schedule, frames int, expose func([]Window) (more bool, err error)) error {
	if frames < 1 {
		return fmt.Errorf("cannot simulate %d frames", frames)
	}
	if !s.Sensor.Control.Pulsed() {
		for frame := range frames {
			if more, err := expose(Windows(s, time.Duration(frame)*s.FrameTime())); !more {
				return err
			}
		}
		return nil
	}
	array, err := NewArray(s.Sensor)
	if err != nil {
		return err
	}
	changes, err := Play(s, frames)
	if err != nil {
		return err
	}
	for pins := range changes {
		windows, err := array.Apply(pins)
		if err != nil {
			return err
		}
		if windows == nil {
			continue
		}
		if more, err := expose(windows); !more {
			return err
		}
	}
	return nil
}
