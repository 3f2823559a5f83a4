package addrgen

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// maxTicks bounds the edges of any Schedule that Compile can return.
const maxTicks = Ticks(1) << 48

// Validate reports the first way in which a Schedule breaks its sensor's timing.
// What Compile returns always passes; a Schedule read from JSON has passed.
func (s *Schedule) Validate() error {
	if s == nil {
		return errors.New("there is no schedule")
	}
	if err := s.Sensor.Validate(); err != nil {
		return err
	}
	if len(s.Rows) != s.Sensor.Height {
		return fmt.Errorf("the schedule lists %d rows, but its sensor has %d", len(s.Rows), s.Sensor.Height)
	}
	t := s.Sensor.Timing()
	if s.Period < Ticks(len(s.Rows))*t.Line || s.Period > maxTicks {
		return fmt.Errorf("a period of %d ticks is shorter than the readout, or absurdly long", s.Period)
	}
	taken := make([]bool, len(s.Rows))
	first := maxTicks
	for row, r := range s.Rows {
		if r.Slot < 0 || r.Slot >= len(taken) || taken[r.Slot] {
			return fmt.Errorf("row %d: slot %d is out of range or taken", row, r.Slot)
		}
		taken[r.Slot], first = true, min(first, r.Reset)
		if problem := s.rowProblem(r, t); problem != "" {
			return fmt.Errorf("row %d: %s", row, problem)
		}
	}
	if first != 0 {
		return fmt.Errorf("the first reset is at tick %d, not 0", first)
	}
	if !s.Sensor.Control.Pulsed() {
		return nil
	}
	return s.validateResets(t)
}

func (s *Schedule) rowProblem(r Row, t Timing) string {
	switch {
	case r.Reset < 0 || r.Open < r.Reset || r.Close <= r.Open || r.Done < r.Close || r.Done > maxTicks:
		return "its edges are not in the order reset, open, close, done"
	case r.Asked <= 0:
		return "the exposure asked is not positive"
	case !s.Sensor.Control.Pulsed():
		return ""
	case r.Open-r.Reset != t.Reset:
		return "its reset does not last the sensor's reset time"
	case r.Done-r.Close != t.Select:
		return "its select does not last the sensor's select time"
	case r.Close-s.Rows[0].Close != Ticks(r.Slot-s.Rows[0].Slot)*t.Line:
		return "it does not close in its slot"
	case r.Done-r.Reset > s.Period:
		return "the next frame resets it before it has been read"
	case s.Sensor.Control == SharedBus && t.sharedBus().next(r.Reset-r.Close) != r.Reset-r.Close:
		return "its reset needs the address bus while a select has it"
	}
	return ""
}

// validateResets checks that resets stay apart when frame follows frame.
func (s *Schedule) validateResets(t Timing) error {
	if s.Sensor.Control == SharedBus && s.Period%t.Line != 0 {
		return fmt.Errorf("on a shared bus the period is a whole number of lines, which %d ticks is not", s.Period)
	}
	phase := func(row int) Ticks { return s.Rows[row].Reset % s.Period }
	rows := Rolling(len(s.Rows))
	slices.SortFunc(rows, func(a, b int) int { return cmp.Compare(phase(a), phase(b)) })
	before := rows[len(rows)-1]
	free := phase(before) + t.resetGap() - s.Period
	for _, row := range rows {
		if phase(row) < free {
			return fmt.Errorf("the resets of row %d and row %d collide", before, row)
		}
		before, free = row, phase(row)+t.resetGap()
	}
	return nil
}
