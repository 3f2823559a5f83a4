package backend

import (
	"fmt"
	"time"

	"github.com/rowcam/rowcam/camera"
)

// longestGap is the longest jump in sequence numbers that is believed.
const longestGap = 4096

// observe finds the slot of an event, and programs the sensor for every frame that has begun
// up to that one. It returns the slot's index, or -1 if the slot is past.
//
// Sequence numbers alone are not trusted: a receiver that misses a frame does not count it.
// Each timestamp must also lie where the frame times put it.
func (o *ordinary) observe(q camera.Queue, event Event) (int, error) {
	if o.latest < 0 {
		o.latest, o.sequence = 0, event.Sequence
		o.retime(0, event.Time)
		return 0, o.program(q, 0)
	}
	ahead := int(int32(event.Sequence - o.sequence))
	if ahead > longestGap || ahead < -starvation {
		o.distrust(q, fmt.Errorf("%w: the sequence number jumped from %d to %d", camera.ErrUnmatched, o.sequence, event.Sequence))
		ahead, o.sequence = 1, event.Sequence-1
	}
	i := o.latest + ahead
	if i < 0 {
		return -1, nil
	}
	if ahead <= 0 {
		if s := o.slots[i]; !o.FreeRunning && !o.near(event.Time, s.start, 0) || event.Done && s.done {
			o.distrust(q, fmt.Errorf("%w: sequence number %d came twice", camera.ErrUnmatched, event.Sequence))
			lose(q, &o.slots[i].frame, camera.ErrUnmatched)
			o.retime(i, event.Time)
		}
		return i, nil
	}

	for j := o.latest + 1; j < i; j++ {
		if err := o.program(q, j); err != nil {
			return -1, err
		}
	}
	o.checkInterval(q, i, event.Time)
	for j := o.latest + 1; j <= i; j++ {
		earliest := o.slots[j].start
		if j == i {
			earliest = event.Time
		} else if o.FreeRunning {
			earliest = o.slots[o.latest].start
		}
		o.checkWrites(q, j, earliest)
	}
	o.checkFrameTimes(q, i)
	o.latest, o.sequence = i, event.Sequence
	o.retime(i, event.Time)
	return i, o.program(q, i)
}

// retime notes when slot i began, and foretells the starts of those after it.
func (o *ordinary) retime(i int, start time.Duration) {
	o.slots[i].start = start
	for j := max(i, o.latest) + 1; j < len(o.slots); j++ {
		o.slots[j].start = o.slots[j-1].start + o.slots[j].values.FrameTime
	}
}

// near allows for a timestamp's jitter and for the drift of the sensor's clock over a span, but not for a whole frame.
func (o *ordinary) near(a, b, span time.Duration) bool {
	return (a - b).Abs() <= o.shortest.FrameTime/4+span/1000
}

// checkInterval compares the time from the latest slot to slot i with the frame times between them.
func (o *ordinary) checkInterval(q camera.Queue, i int, start time.Duration) {
	before, foretold := o.slots[o.latest].start, o.slots[i].start
	if o.FreeRunning || o.near(start, foretold, foretold-before) {
		return
	}
	if s := o.slots[i]; s.loose && o.near(start, foretold-s.values.FrameTime+o.slots[i-1].values.FrameTime, foretold-before) {
		return
	}
	o.distrust(q, fmt.Errorf("%w: a frame came after %v, where %v was planned", camera.ErrUnmatched,
		(start-before).Round(time.Microsecond), (foretold-before).Round(time.Microsecond)))
}

// checkWrites loses the frames whose settings had not settled when slot i began, which is when the sensor latched them.
func (o *ordinary) checkWrites(q camera.Queue, i int, start time.Duration) {
	guard := latchGuard(o.shortest.FrameTime)
	for c := range controls {
		target := i - 1 + o.Delays[c]
		if s := &o.slots[target]; s.settled[c] != 0 && s.settled[c]+guard > start && !s.loose {
			s.unsure = s.unsure || c == FrameTime
			lose(q, &o.slots[target].frame, fmt.Errorf("%w: the %v was written after the sensor had latched it", camera.ErrLate, c))
		}
	}
}

// checkFrameTimes gives up the count if a frame time up to slot i is unknown, since a missed frame could hide in it.
func (o *ordinary) checkFrameTimes(q camera.Queue, i int) {
	for _, s := range o.slots[o.latest+1 : i+1] {
		if s.unsure && !o.FreeRunning {
			o.distrust(q, fmt.Errorf("%w: an earlier frame's length was written late", camera.ErrUnmatched))
		}
	}
}

// distrust loses every frame after the latest, since the count of frames may have slipped. Bubbles
// then hold the settings steady until every write that was made under the old count has taken effect.
func (o *ordinary) distrust(q camera.Queue, why error) {
	lost := false
	for i := o.latest + 1; i < len(o.slots); i++ {
		lost = lost || o.slots[i].frame != nil
		lose(q, &o.slots[i].frame, why)
	}
	for steady := 0; steady < o.lead && (lost || !o.steady()); steady++ {
		o.push(o.last().values)
	}
}

// steady reports whether the last slots, as many as the longest delay, have the same values.
func (o *ordinary) steady() bool {
	for _, s := range o.slots[len(o.slots)-o.lead:] {
		if s.values != o.last().values {
			return false
		}
	}
	return true
}
