package backend

import (
	"context"
	"slices"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/raster"
)

// ordinary drives a sensor whose settings lie in registers that take effect some frames late.
//
// It keeps a slot for each of the sensor's frames, from the oldest whose buffer is awaited to
// a few that have not begun. When frame n begins its readout, each control is given the value
// for slot n + its delay. A write can thus never be early; it is late unless it ends before
// frame n + 1 begins, and that is checked when that frame's timestamp is known.
type ordinary struct {
	device
	lead int // the longest delay

	slots    []slot
	latest   int    // index of the newest slot that has begun, or -1
	sequence uint32 // the driver's number for that slot
	shortest Values // of a bubble
	written  Values
	settled  [controls]time.Duration // when each control took its written value
	scratch  *raster.Raw             // a whole frame, to crop from
}

type slot struct {
	frame   *camera.Frame // nil for a bubble, and once finished
	values  Values
	settled [controls]time.Duration // when each control took its value for this slot
	start   time.Duration           // of the readout: foretold, and then as reported
	loose   bool                    // the settings change in this bubble or the next frame
	unsure  bool                    // its frame time was written late
	done    bool                    // its buffer has come
}

func newOrdinary(c Config) *ordinary {
	o := &ordinary{device: newDevice(c)}
	o.lead = max(2, slices.Max(o.Delays[:]))
	return o
}

func (o *ordinary) Step(ctx context.Context, q camera.Queue) error {
	if !o.streaming || o.held != nil && o.windowOf(o.held) != o.window && !o.busy() {
		return o.restart(q)
	}
	var busy time.Duration
	for _, s := range o.slots {
		busy += s.values.FrameTime
	}
	event, err := o.wait(ctx, busy)
	if err != nil {
		return err
	}
	i, err := o.observe(q, event)
	if err == nil && event.Done && i >= 0 {
		o.receive(q, i, event)
	}
	return err
}

// busy reports whether any slot holds a frame.
func (o *ordinary) busy() bool {
	return slices.ContainsFunc(o.slots, func(s slot) bool { return s.frame != nil })
}

// restart begins streaming with the next frame's window and settings. What is
// written beforehand holds for the first frames, which become bubbles.
func (o *ordinary) restart(q camera.Queue) error {
	if err := o.prepare(q); err != nil {
		return err
	}
	shortest, err := o.shortestShot(0)
	if err != nil {
		return err
	}
	o.shortest = valuesOf(shortest, o.MinGain)
	first := o.shortest
	if o.held != nil {
		first = valuesOf(o.held.Schedule, o.held.Gain)
	}
	for c := range controls {
		if err := o.write(c, first); err != nil {
			return err
		}
	}
	o.slots, o.latest, o.settled = nil, -1, [controls]time.Duration{}
	for range max(o.lead, o.Skip) {
		o.slots = append(o.slots, slot{values: first})
	}
	return o.startPort()
}

func valuesOf(s *addrgen.Schedule, gain float64) Values {
	second := min(s.Sensor.Mosaic.Period(), len(s.Rows)-1)
	return Values{FrameTime: s.FrameTime(), Exposure: [2]time.Duration{s.Exposure(0), s.Exposure(second)}, Gain: gain}
}

// write sets one control, and notes when it had settled.
func (o *ordinary) write(c Control, v Values) error {
	if o.Registers == nil {
		return nil
	}
	if err := o.writeControl(c, v); err != nil {
		return err
	}
	o.written, o.settled[c] = o.written.With(c, v), o.Clock.Now()
	return nil
}

// program makes the writes that are due while slot i is read out.
func (o *ordinary) program(q camera.Queue, i int) error {
	for len(o.slots) <= i+o.lead {
		o.issue(q)
	}
	for c := range controls {
		target := &o.slots[i+o.Delays[c]]
		if o.written.With(c, target.values) != o.written {
			if err := o.write(c, target.values); err != nil {
				return err
			}
		}
		target.settled[c] = o.settled[c]
	}
	return nil
}

// receive finishes the frame whose buffer has come, and those before it, whose buffers never will.
func (o *ordinary) receive(q camera.Queue, i int, event Event) {
	for j := range o.slots[:i] {
		lose(q, &o.slots[j].frame, camera.ErrDropped)
	}
	if event.Damaged {
		lose(q, &o.slots[i].frame, errDamaged)
	}
	if f := o.slots[i].frame; f != nil {
		o.slots[i].frame = nil
		q.Deliver(f, event.Time-o.readoutIn(f), func(dst *raster.Raw) error { return o.read(dst, Window{f.Region, f.Bin}) })
	}
	if !o.slots[i].done {
		o.slots[i].done, o.starved = true, 0
	}
	o.slots = slices.Delete(o.slots, 0, i)
	o.latest -= i
}

// readoutIn returns the time in a frame's Schedule that the driver's timestamp marks.
func (o *ordinary) readoutIn(f *camera.Frame) time.Duration {
	_, closed := f.Schedule.Window(0)
	if o.SetWindow == nil {
		closed -= Window{f.Region, f.Bin}.cutDelay(&o.Sensor)
	}
	return closed
}

func (o *ordinary) read(dst *raster.Raw, w Window) error {
	if w == o.window {
		return o.Port.Read(dst)
	}
	if o.scratch == nil {
		o.scratch = raster.NewRaw(o.Sensor.Width, o.Sensor.Height, o.Sensor.Bits)
	}
	if err := o.Port.Read(o.scratch); err != nil {
		return err
	}
	w.cutPixels(dst, o.scratch)
	return nil
}
