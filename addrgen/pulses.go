package addrgen

import (
	"fmt"
	"time"
)

// timePulses times a sensor whose rows a sequencer drives. The selects are fixed
// by the slots; what is left to choose is where the resets go, and the period.
func (c *Compiler) timePulses(dst *Schedule, frameTime time.Duration) error {
	s := &dst.Sensor
	t := s.Timing()
	periodStep := Ticks(1)
	c.resets.gap, c.resets.bus = t.resetGap(), bus{}
	if s.Control == SharedBus {
		periodStep, c.resets.bus = t.Line, t.sharedBus()
	}

	c.placeResets(dst, t, 0) // without a period this cannot fail: resets can always start earlier
	floor := max(Ticks(s.Height)*t.Line, s.Clock.Ticks(s.MinFrameTime))
	for i := range dst.Rows {
		floor = max(floor, dst.Rows[i].Done-dst.Rows[i].Reset)
	}
	floor = roundUp(floor, periodStep)
	if frameTime == 0 {
		dst.Period = c.resets.freePeriod(floor, periodStep)
		return nil
	}

	dst.Period = s.Clock.Ticks(frameTime)
	if dst.Period < floor {
		return frameTooShort(frameTime, s.Clock.Duration(floor))
	}
	if dst.Period%periodStep != 0 {
		return fmt.Errorf("%s shares one address bus, so its frame time is a whole number of lines; use %v or %v, not %v",
			s.name(), s.Clock.Duration(roundDown(dst.Period, t.Line)), s.Clock.Duration(roundUp(dst.Period, t.Line)), frameTime)
	}
	free := c.resets.freePeriod(dst.Period, periodStep)
	if free != dst.Period && !c.placeResets(dst, t, dst.Period) {
		return frameTooShort(frameTime, s.Clock.Duration(free))
	}
	return nil
}

// placeResets sets every row's edges, with slot 0 closing at time 0. Given a
// period, it also keeps the resets clear of the neighbouring frames', by folding
// them all into one period; it reports whether they fit.
func (c *Compiler) placeResets(dst *Schedule, t Timing, period Ticks) bool {
	clock, n := dst.Sensor.Clock, len(dst.Rows)
	leastExposure := max(1, clock.atLeast(dst.Sensor.MinExposure))
	fold := func(reset Ticks) Ticks {
		if period == 0 {
			return 0
		}
		return roundDown(reset, period)
	}

	c.sorter.reset(n)
	for slot, row := range c.rowIn {
		r := &dst.Rows[row]
		r.Close = Ticks(slot) * t.Line
		r.Done = r.Close + t.Select
		r.Reset = r.Close - clock.Ticks(r.Asked) - t.Reset
		c.sorter.set(slot, r.Reset-fold(r.Reset))
	}
	slots := c.sorter.sort()

	c.resets.all = resize(c.resets.all, n)
	for i, slot := range slots {
		r := &dst.Rows[c.rowIn[slot]]
		shift, q := fold(r.Reset), &c.resets.all[i]
		q.want, q.notBefore, q.notAfter = r.Reset-shift, -never, r.Close-leastExposure-t.Reset-shift
		if period != 0 {
			q.notBefore = r.Done - period - shift
		}
	}
	if !c.resets.place(period) {
		return false
	}
	for i, slot := range slots {
		r := &dst.Rows[c.rowIn[slot]]
		r.Reset += c.resets.at[i] - c.resets.all[i].want
		r.Open = r.Reset + t.Reset
	}
	return true
}
