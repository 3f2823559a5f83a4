package camera

import (
	"fmt"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/units"
)

// Anchor is an instant of a frame's exposure. Under a rolling shutter all rows are
// open from LastOpen to FirstClose, if the exposure is longer than the readout.
type Anchor uint8

// The anchors.
const (
	FirstOpen  Anchor = iota // the first row opens
	LastOpen                 // the last row opens: the first curtain
	FirstClose               // the first row closes: the second curtain
	LastClose                // the last row closes
)

// in returns the anchor's time in a schedule.
func (a Anchor) in(s *addrgen.Schedule) time.Duration {
	var at addrgen.Ticks
	for i, row := range s.Rows {
		edge := row.Open
		if a == FirstClose || a == LastClose {
			edge = row.Close
		}
		if first := a == FirstOpen || a == FirstClose; i == 0 || first == (edge < at) {
			at = edge
		}
	}
	return s.Duration(at)
}

// Action is something that a device does in step with an exposure.
type Action struct {
	// The action takes effect Offset after the anchor From.
	From   Anchor
	Offset time.Duration
	// Latency is the time from calling Do to its effect. Do is called that much early.
	Latency time.Duration
	// Do must be brief, and must not wait for frames. Its error makes the frame invalid.
	Do func() error
	// Strobe, if not zero, has the sequencer raise its strobe pin for so long, to the tick.
	Strobe time.Duration

	refusal error // why the device cannot do this
}

// At returns the action moved to another time.
func (a Action) At(from Anchor, offset time.Duration) Action {
	a.From, a.Offset = from, offset
	return a
}

// Time returns when the action takes effect, counted from a schedule's time 0.
func (a Action) Time(s *addrgen.Schedule) time.Duration { return a.From.in(s) + a.Offset }

// actionTolerance is how far from its time an action may fall in a valid frame. Second-curtain
// flash needs a millisecond (Adams et al. 2010, section 3).
const actionTolerance = time.Millisecond

// act is the record of one action of one frame.
type act struct {
	done bool
	at   time.Duration // when it took effect
	err  error
}

// checkActions refuses actions that could not be carried out before their frame is delivered.
func checkActions(actions []Action, s *addrgen.Schedule) error {
	for i, a := range actions {
		switch {
		case a.refusal != nil:
			return a.refusal
		case a.Do == nil && a.Strobe == 0:
			return fmt.Errorf("action %d does nothing; take actions from a device, or set Do", i)
		case a.From > LastClose || a.Latency < 0 || a.Strobe < 0:
			return fmt.Errorf("action %d has an unknown anchor, or a negative latency or strobe", i)
		case a.Time(s) > LastClose.in(s):
			return fmt.Errorf("action %d comes %s after the exposure has ended", i, units.FormatDuration(a.Time(s)-LastClose.in(s)))
		}
	}
	return nil
}

// scheduleActions sets a timer for each of the frame's actions.
func (s *Sensor) scheduleActions(f *Frame) {
	f.acts = make([]act, len(f.Shot.Actions))
	for i, a := range f.Shot.Actions {
		if a.Do == nil {
			continue
		}
		s.info.Time.At(f.Start+a.Time(f.Schedule)-a.Latency, func() {
			at := s.info.Time.Now() + a.Latency
			err := a.Do()
			s.mu.Lock()
			defer s.mu.Unlock()
			f.acts[i] = act{done: true, at: at, err: err}
		})
	}
}

// judgeActions compares the times of the frame's actions with its true Start.
func (s *Sensor) judgeActions(f *Frame) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for i, a := range f.Shot.Actions {
		switch {
		case a.Do == nil:
			continue
		case f.acts == nil || !f.acts[i].done:
			return fmt.Errorf("%w: action %d had not run when the frame arrived", ErrLate, i)
		case f.acts[i].err != nil:
			return fmt.Errorf("action %d: %w", i, f.acts[i].err)
		}
		f.ActionSkew = max(f.ActionSkew, (f.acts[i].at - f.Start - a.Time(f.Schedule)).Abs())
	}
	if f.ActionSkew > actionTolerance {
		return fmt.Errorf("%w: an action was %v off", ErrLate, f.ActionSkew.Round(time.Microsecond))
	}
	return nil
}
