package addrgen

import (
	"cmp"
	"fmt"
	"time"
)

// timeRegisters finds the true row times of a sensor that is told its exposure
// through registers and runs its own rows: an ordinary rolling or global shutter.
func timeRegisters(dst *Schedule, shot *Shot) error {
	s := &dst.Sensor
	if err := checkRegisters(dst, shot); err != nil {
		return err
	}
	t := s.Timing()
	step := max(1, s.Clock.Ticks(s.ExposureStep))
	least := cmp.Or(s.Clock.Ticks(s.MinExposure), step)
	margin := max(s.Clock.Ticks(s.FrameMargin), t.Reset+t.Select)
	shortest := max(Ticks(s.Height)*t.Line, s.Clock.Ticks(s.MinFrameTime))
	for row := range dst.Rows {
		r := &dst.Rows[row]
		exposure := least + max(0, roundDown(s.Clock.Ticks(r.Asked)-least+step/2, step))
		r.Close = Ticks(row) * t.Line
		r.Done = r.Close + t.Select
		if s.Global {
			r.Close = 0
		}
		r.Open = r.Close - exposure
		r.Reset = r.Open - t.Reset
		shortest = max(shortest, exposure+margin)
	}

	// Such sensors count their frame length in lines.
	dst.Period = roundUp(shortest, t.Line)
	if shot.FrameTime != 0 {
		asked := roundDown(s.Clock.Ticks(shot.FrameTime)+t.Line/2, t.Line)
		if asked < dst.Period {
			return frameTooShort(shot.FrameTime, dst.FrameTime())
		}
		dst.Period = asked
	}
	return nil
}

// checkRegisters refuses a shot that needs more control than the sensor gives.
func checkRegisters(dst *Schedule, shot *Shot) error {
	s := &dst.Sensor
	has, exposures := "one exposure per frame", 1
	if s.Control == TwoExposures {
		has, exposures = "two alternating exposures", 2
	}
	refuse := func(what string) error {
		return fmt.Errorf("%s has %s and cannot %s; try --bracket, or --board emu", s.name(), has, what)
	}
	if shot.Align == AlignMid {
		return refuse("align rows at mid-exposure")
	}
	group := s.Mosaic.Period()
	for row, r := range dst.Rows {
		if r.Slot != row {
			return refuse("read its rows in any order but from top to bottom")
		}
		if like := row / group % exposures * group; r.Asked != dst.Rows[like].Asked {
			return refuse(fmt.Sprintf("expose row %d for %v and row %d for %v", like, dst.Rows[like].Asked, row, r.Asked))
		}
	}
	return nil
}

func frameTooShort(asked, shortest time.Duration) error {
	return fmt.Errorf("frame time %v is too short for this shot, which needs %v", asked, shortest)
}

// roundDown returns the multiple of step at or below t, which may be negative.
func roundDown(t, step Ticks) Ticks { return t - (t%step+step)%step }

func roundUp(t, step Ticks) Ticks { return roundDown(t+step-1, step) }
