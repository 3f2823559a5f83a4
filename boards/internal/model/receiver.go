package model

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/boards/internal/backend"
	"github.com/rowcam/rowcam/raster"
)

// Like a V4L2 driver, the receiver drops frames when its buffers are full, and the oldest frame starts.
const (
	buffers    = 4
	syncEvents = 8
)

// receiver is the port of an emulated sensor. The sensor runs only when asked, and then catches up with the clock.
type receiver struct {
	*World
	// run moves the sensor on to its next report, or to the limit if that comes first, and says whether it reported.
	run func(limit time.Duration) (bool, error)

	window    backend.Window
	streaming bool
	sequence  uint32        // of the next frame to begin
	began     time.Duration // the last frame's readout
	frames    uint64        // since the world began
	reports   []report
	current   *exposure   // the host's buffer
	spare     []*exposure // the empty ones
}

type report struct {
	backend.Event
	at       time.Duration // when the host can know
	exposure *exposure
}

func newReceiver(w *World, run func(time.Duration) (bool, error)) *receiver {
	return &receiver{World: w, run: run, window: backend.Whole(&w.Sensor)}
}

// SetWindow has the sensor crop and bin.
func (r *receiver) SetWindow(w backend.Window) error {
	if r.streaming {
		return errors.New("the window cannot change while the sensor streams")
	}
	r.window = w
	return nil
}

func (r *receiver) start() {
	r.streaming, r.sequence, r.reports, r.current, r.spare = true, 0, nil, nil, nil
	for range buffers {
		r.spare = append(r.spare, new(exposure))
	}
}

func (r *receiver) Stop() error {
	r.streaming = false
	return nil
}

func (*receiver) Close() error { return nil }

// begin reports the start of a frame's readout.
func (r *receiver) begin(at time.Duration) {
	if len(r.reports) >= buffers+syncEvents {
		oldest := slices.IndexFunc(r.reports, func(r report) bool { return !r.Done })
		r.reports = slices.Delete(r.reports, oldest, oldest+1)
	}
	r.reports = append(r.reports, report{Event: backend.Event{Sequence: r.sequence, Time: at}, at: at})
	r.began = at
	r.sequence++
	r.frames++
}

// end reports the end of that readout, if there is a buffer for it.
func (r *receiver) end(at time.Duration, windows []emu.Window, gain float64) {
	if len(r.spare) == 0 {
		return
	}
	e := r.spare[len(r.spare)-1]
	r.spare = r.spare[:len(r.spare)-1]
	e.number, e.windows, e.gain = r.frames, append(e.windows[:0], windows...), gain
	r.reports = append(r.reports, report{backend.Event{Done: true, Sequence: r.sequence - 1, Time: r.began}, at, e})
}

// catchUp runs the sensor up to the present.
func (r *receiver) catchUp() (err error) {
	for reported := true; reported && err == nil; {
		reported, err = r.run(r.Clock.Now())
	}
	return err
}

func (r *receiver) Wait(ctx context.Context, timeout time.Duration) (backend.Event, error) {
	err := r.catchUp()
	if r.current != nil {
		r.spare, r.current = append(r.spare, r.current), nil
	}
	deadline := r.Clock.Now() + timeout
	for running := true; running && err == nil && len(r.reports) == 0; {
		running, err = r.run(deadline)
	}
	if err != nil {
		return backend.Event{}, err
	}
	if len(r.reports) == 0 {
		return backend.Event{}, errors.Join(r.Clock.Advance(ctx, deadline), backend.ErrSilent)
	}
	next := r.reports[0]
	r.reports, r.current = slices.Delete(r.reports, 0, 1), next.exposure
	return next.Event, r.Clock.Advance(ctx, next.at)
}

func (r *receiver) Read(dst *raster.Raw) error {
	if r.current == nil {
		return errors.New("the last event brought no buffer")
	}
	return r.render(dst, r.window, r.current)
}
