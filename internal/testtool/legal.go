package testtool

import (
	"fmt"

	"github.com/rowcam/rowcam/addrgen"
)

// pulse is one use of an address bus.
type pulse struct {
	pin        string
	row, frame int
	rise, fall addrgen.Ticks
}

// Legal checks a pulsed sensor's Schedule against the timing model, by holding
// every pulse of three frames against every other. It is the compiler's oracle,
// and so shares no code with it.
func Legal(s *addrgen.Schedule) error {
	t := s.Sensor.Timing()
	var pulses []pulse
	first := s.Rows[0].Reset
	for row, r := range s.Rows {
		first = min(first, r.Reset)
		switch {
		case r.Open-r.Reset != t.Reset || r.Done-r.Close != t.Select:
			return fmt.Errorf("row %d has a pulse of the wrong length", row)
		case r.Close <= r.Open:
			return fmt.Errorf("row %d is not exposed", row)
		case r.Reset+s.Period < r.Done:
			return fmt.Errorf("row %d is reset before it has been read", row)
		case r.Slot < 0 || r.Slot >= len(s.Rows) || r.Close-addrgen.Ticks(r.Slot)*t.Line != s.Rows[0].Close-addrgen.Ticks(s.Rows[0].Slot)*t.Line:
			return fmt.Errorf("row %d does not close in its slot", row)
		}
		for frame := range 3 {
			start := addrgen.Ticks(frame) * s.Period
			pulses = append(pulses, pulse{"RST", row, frame, start + r.Reset, start + r.Open}, pulse{"SEL", row, frame, start + r.Close, start + r.Done})
		}
	}
	if first != 0 {
		return fmt.Errorf("the first reset is at %d", first)
	}
	for i, a := range pulses {
		for _, b := range pulses[:i] {
			sameBus := a.pin == b.pin || s.Sensor.Control == addrgen.SharedBus
			if sameBus && a.rise-t.Setup < b.fall+t.Hold && b.rise-t.Setup < a.fall+t.Hold {
				return fmt.Errorf("%+v and %+v need one address bus at once", a, b)
			}
		}
	}
	return nil
}
