package trace

import "math"

// followJump moves the clock if all pulses from here on are late or early alike,
// as after a stall or with another frame time. That is one fault, and not one for each pulse.
func (m *matcher) followJump(p pin, ahead *[pins][]pulse) bool {
	t, at := &m.trains[p], m.clock.scheduleTime(p, ahead[p][0].rise)
	index := m.queues[p].upcoming
	shift, ok := m.confirm(p, ahead, at-t.at(index).rise)
	if ok {
		ok = m.mostlyWrong(p, ahead[p], true)
	} else if m.pulses-m.lastHunt > int64(m.rows) && m.mostlyWrong(p, ahead[p], false) {
		// The place in the frame is lost too. Try them all, the nearest first, but seldom.
		m.lastHunt = m.pulses
		for i, nearest := int64(0), t.nearest(at); i < int64(m.rows) && !ok; i++ {
			index = nearest + (i+1)/2*(1-i%2*2)
			shift, ok = m.confirm(p, ahead, at-t.at(index).rise)
		}
	}
	if !ok {
		return false
	}

	switch {
	case m.pulses == 1: // the fit was made after a jump that is still to come
	case m.grid > 0 && math.Abs(math.Remainder(m.grid, shift)) <= math.Abs(shift)/8 && math.Abs(shift) < 2*m.grid:
		m.setStep(m.grid/math.Round(m.grid/math.Abs(shift)), true)
		m.gate, m.grid = max(m.gate, m.tolerance), 0
		return false
	default:
		m.jump(p, t.at(index), shift, &m.clock)
	}
	m.clock.origin += shift * m.clock.rate
	m.drift.y += shift * m.clock.rate
	if m.pulses == 1 {
		m.begin(ahead[p][0].rise)
	}
	return true
}

// witnesses returns how many pulses on each pin must bear out a jump.
func (m *matcher) witnesses() int { return min(max(m.rows/2, 4), 16) }

// confirm reports whether the next pulses on both pins are right if they are late by about shift, and by just how much.
func (m *matcher) confirm(p pin, ahead *[pins][]pulse, shift float64) (mean float64, ok bool) {
	if math.Abs(shift) <= m.tolerance {
		return 0, false
	}
	var sum, count float64
	for _, p := range [pins]pin{p, p.other()} {
		for i := range min(len(ahead[p]), m.witnesses()) {
			if ahead[p][i].cut {
				continue
			}
			off, addressed := m.try(p, &ahead[p][i], shift)
			if math.Abs(off) > m.tolerance || !addressed {
				return 0, false
			}
			sum, count = sum+off, count+1
		}
	}
	return shift + sum/count, count >= 4
}

// mostlyWrong reports whether the next pulses are off their times or, if that counts, their addresses.
func (m *matcher) mostlyWrong(p pin, ahead []pulse, byAddress bool) bool {
	count, wrong := min(len(ahead), m.witnesses()), 0
	for i := range count {
		off, addressed := m.try(p, &ahead[i], 0)
		wrong += oneIf(math.Abs(off) > m.tolerance || byAddress && !addressed)
	}
	return wrong > 1 && 2*wrong > count
}

// try holds a pulse, less a shift, against the nearest that is due.
func (m *matcher) try(p pin, seen *pulse, shift float64) (off float64, addressed bool) {
	t, at := &m.trains[p], m.clock.scheduleTime(p, seen.rise)-shift
	d := t.at(t.nearest(at))
	return at - d.rise, m.addresses(p, seen, d)
}
