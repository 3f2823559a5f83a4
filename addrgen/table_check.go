package addrgen

import (
	"errors"
	"fmt"

	"github.com/rowcam/rowcam/internal/protocol"
)

// A Schedule's fields are open to its user, so Encode checks all that the sequencer relies on.

func checkEncodable(s *Schedule) error {
	switch {
	case s == nil || len(s.Rows) == 0 || len(s.Rows) > 1<<16:
		return errors.New("a table needs a schedule of 1 to 65536 rows")
	case !s.Sensor.Control.Pulsed():
		return fmt.Errorf("%s has no RST and SEL pins, so it has no sequencer table", s.Sensor.Name)
	case s.Sensor.Clock <= 0 || s.Sensor.Clock > Hertz(second):
		return fmt.Errorf("the sequencer cannot run at %v", s.Sensor.Clock)
	case s.Period <= 0 || s.Period > maxPeriod:
		return fmt.Errorf("the sequencer cannot count a frame time of %d ticks", s.Period)
	}
	timing := s.Sensor.Timing()
	for _, ticks := range [...]Ticks{timing.Setup, timing.Hold, timing.Reset, timing.Select} {
		if ticks < 1 || ticks > 1<<protocol.ValueBits {
			return fmt.Errorf("the sequencer's pulses, set-up and hold last 1 to %d ticks, not %d; change the clock",
				1<<protocol.ValueBits, ticks)
		}
	}
	return nil
}

// playable reports whether a row's pulses have the sensor's lengths and end before its next reset.
func (t *Table) playable(r *Row) bool {
	return r.Reset >= 0 && r.Reset < r.Close && r.Close < 2*t.period &&
		r.Open == r.Reset+t.timing.Reset && r.Open <= r.Close &&
		r.Done == r.Close+t.timing.Select && r.Done <= r.Reset+t.period
}

func errRow(row int, r Row) error {
	return fmt.Errorf("row %d: slot %d with edges at ticks %d, %d, %d and %d does not fit the sensor's timing and the other rows",
		row, r.Slot, r.Reset, r.Open, r.Close, r.Done)
}

// checkOrder checks the pulses within one frame.
func (t *Table) checkOrder() error {
	if err := t.checkLane(resetLane, t.lanes[resetLane]); err != nil {
		return err
	}
	if first := t.lanes[resetLane][0].at(); first != 0 {
		return fmt.Errorf("the frame's first reset is at tick %d and not at 0", first)
	}
	return t.checkLane(selectLane, t.lanes[selectLane])
}

// checkSpacing checks the pulses of overlapping frames, given the events of one period.
func (t *Table) checkSpacing(events []event) error {
	if err := t.checkLane(resetLane, t.scratch.lanes[resetLane]); err != nil {
		return err
	}
	for lane, frame := range [...][]event{resetLane: t.scratch.lanes[resetLane], selectLane: t.lanes[selectLane]} {
		if err := t.checkLane(lane, []event{frame[len(frame)-1], frame[0].moved(t.period)}); err != nil {
			return err
		}
	}
	if t.shared {
		return t.checkBus(events)
	}
	return nil
}

func (t *Table) checkLane(lane int, events []event) error {
	spacing := t.spacing(lane)
	for i := 1; i < len(events); i++ {
		a, b := events[i-1], events[i]
		gap := b.at() - a.at()
		if gap >= spacing {
			continue
		}
		pulses := fmt.Sprintf("the %s pulses of rows %d and %d", [...]string{"RST", "SEL"}[lane], a.operand(), b.operand())
		if gap < t.busy(lane) {
			return fmt.Errorf("%s collide", pulses)
		}
		return fmt.Errorf("%s start %d ticks apart, and the sequencer needs %d; use a faster clock or longer pulses",
			pulses, gap, protocol.MinSpacing)
	}
	return nil
}

// checkBus checks that RST and SEL take turns, from one period into the first reset of the next.
func (t *Table) checkBus(events []event) error {
	var free Ticks
	var holder uint16
	for _, e := range events {
		lane := selectLane
		switch e.op() {
		case protocol.OpStrobe:
			continue
		case protocol.OpReset:
			lane = resetLane
		}
		if e.at() < free {
			return fmt.Errorf("rows %d and %d need the shared address bus at the same time", holder, e.operand())
		}
		free, holder = e.at()+t.busy(lane), e.operand()
	}
	if free > t.period {
		return fmt.Errorf("row %d still holds the shared address bus when the next frame starts", holder)
	}
	return nil
}

func (t *Table) checkStrobe(s Strobe) error {
	switch {
	case s.Output < 0 || s.Output >= protocol.Strobes:
		return fmt.Errorf("there is no strobe %d; the outputs are 0 to %d", s.Output, protocol.Strobes-1)
	case s.On < 0:
		return fmt.Errorf("strobe %d fires %v before the frame's first reset", s.Output, t.clock.Duration(-s.On))
	case s.Off <= s.On:
		return fmt.Errorf("strobe %d ends at %v, which is not after its start", s.Output, t.clock.Duration(s.Off))
	case s.Off >= 2*t.period-t.timing.Setup:
		return fmt.Errorf("strobe %d ends at %v, beyond two frame times; lengthen the frame", s.Output, t.clock.Duration(s.Off))
	}
	return nil
}

func (t *Table) checkStrobeEdges() error {
	edges := t.lanes[strobeLane]
	for i := 1; i < len(edges); i++ {
		if gap := edges[i].at() - edges[i-1].at(); gap < protocol.MinSpacing {
			return fmt.Errorf("two strobe edges lie %d ticks apart; they must coincide or lie %d apart", gap, protocol.MinSpacing)
		}
		if span := edges[i].at() - edges[0].at(); span+protocol.MinSpacing > t.period {
			return fmt.Errorf("the strobes span %v and so run into the next frame's; lengthen the frame", t.clock.Duration(span))
		}
	}
	return nil
}
