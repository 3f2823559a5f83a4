package backend

import (
	"slices"
	"time"

	"github.com/rowcam/rowcam/camera"
)

// issue adds a slot for the next frame, after any bubbles that it needs, or else a bubble.
func (o *ordinary) issue(q camera.Queue) {
	f := o.peek(q)
	if f == nil || o.windowOf(f) != o.window {
		bubble := o.shortest
		bubble.Gain = o.last().values.Gain
		o.add(bubble)
		return
	}
	o.held = nil
	values := valuesOf(f.Schedule, f.Gain)
	o.add(values)
	if due, found := actionsDue(f); found {
		for o.last().start-o.readoutIn(f)+due < o.Clock.Now() {
			o.add(values)
		}
	}
	s := o.last()
	s.frame = f
	if s.values.FrameTime != values.FrameTime {
		longer := *f.Schedule
		longer.Period = o.Sensor.Clock.Ticks(s.values.FrameTime)
		f.Schedule = &longer
	}
	q.Expect(f, s.start-o.readoutIn(f))
}

func (o *ordinary) last() *slot { return &o.slots[len(o.slots)-1] }

// add appends slots until one can have these values.
//
// A driver clamps the exposure to the frame time that it was last given. If the two have
// different delays, that is another frame's time, which must then be long enough for both.
func (o *ordinary) add(v Values) {
	skew := o.Delays[FrameTime] - o.Delays[Exposure]
	for skew < 0 && slices.ContainsFunc(o.slots[len(o.slots)+skew:], func(s slot) bool { return s.values.FrameTime < o.room(v) }) {
		bubble := o.last().values
		bubble.FrameTime = max(bubble.FrameTime, v.FrameTime)
		o.push(bubble)
	}
	for _, before := range o.slots[len(o.slots)-max(skew, 0):] {
		v.FrameTime = max(v.FrameTime, o.room(before.values))
	}
	o.push(v)
}

// push appends a slot. Without frame sync, a change takes a bubble first.
func (o *ordinary) push(v Values) {
	if o.NoFrameSync && v != o.last().values {
		o.slots = append(o.slots, slot{values: v, start: o.last().start + v.FrameTime, loose: true})
	}
	o.slots = append(o.slots, slot{values: v, start: o.last().start + v.FrameTime})
}

// room returns the shortest frame time that lets the exposures of v stand.
func (o *ordinary) room(v Values) time.Duration {
	clock, line := o.Sensor.Clock, o.Sensor.Timing().Line
	need := clock.Ticks(max(v.Exposure[0], v.Exposure[1])) + clock.Ticks(o.Sensor.FrameMargin)
	return clock.Duration((need + line - 1) / line * line)
}
