package model

import (
	"slices"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/boards/internal/backend"
)

// registers holds a sensor's controls. Each is latched when a readout begins, and reaches a frame some latches later.
type registers struct {
	sensor  *addrgen.Sensor
	delays  backend.Delays
	catchUp func() error
	written backend.Values
	latched []backend.Values // newest first
}

// Write clamps the exposure to the frame time, as the kernel's sensor drivers do.
func (r *registers) Write(c backend.Control, v backend.Values) error {
	if err := r.catchUp(); err != nil {
		return err
	}
	r.written = r.written.With(c, v)
	clock := r.sensor.Clock
	most := clock.Duration(clock.Ticks(r.written.FrameTime) - clock.Ticks(r.sensor.FrameMargin))
	r.written.Exposure = [2]time.Duration{min(r.written.Exposure[0], most), min(r.written.Exposure[1], most)}
	return nil
}

// start lets what was written before streaming hold from the first frame.
func (r *registers) start() {
	r.latched = slices.Repeat([]backend.Values{r.written}, max(1, slices.Max(r.delays[:])))
}

// next returns the values of the frame whose readout is next to begin.
func (r *registers) next() backend.Values {
	v := r.written
	for c, delay := range r.delays {
		if delay > 1 {
			v = v.With(backend.Control(c), r.latched[delay-2])
		}
	}
	return v
}

// latch begins that frame, and returns its values.
func (r *registers) latch() backend.Values {
	v := r.next()
	copy(r.latched[1:], r.latched)
	r.latched[0] = r.written
	return v
}
