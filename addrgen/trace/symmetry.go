package trace

import (
	"math"
	"slices"
)

// Without blanking and without enough address lines, a frame may look the same
// from several of its rows. The timing can then be checked, but not where frames begin.

// symmetric reports whether the captured wires would look the same if all pulses were shifted.
func (m *matcher) symmetric(shift float64) bool {
	for p := range pins {
		t := &m.trains[p]
		for _, d := range t.cycle {
			image := t.at(t.nearest(d.rise + shift))
			if math.Abs(image.rise-d.rise-shift) > m.tolerance || lines(image.row^d.row)&m.hookup.lines(p) != 0 {
				return false
			}
		}
	}
	return true
}

// repeatsEvery returns the fewest slots after which a frame looks the same.
func (m *matcher) repeatsEvery() int {
	for slots := 1; slots < m.rows; slots++ {
		if m.rows%slots == 0 && m.symmetric(float64(slots)*m.line) {
			return slots
		}
	}
	return m.rows
}

// excuseStop forgets the last unmet pulses if they are just those of frames that
// were never played, for some other place of the frames that looks the same.
func (m *matcher) excuseStop() {
	const tries = 8
	for _, first := range m.queues[rst].unmet[:min(len(m.queues[rst].unmet), tries)] {
		if !m.symmetric(first.rise) {
			continue
		}
		var left [pins][]due
		stopped := true
		for p := range pins {
			q, t := &m.queues[p], &m.trains[p]
			unplayed := func(d due) bool { return t.at(t.nearest(d.rise-first.rise)).frame >= 0 }
			left[p] = slices.DeleteFunc(slices.Clone(q.unmet), unplayed)
			excused := len(q.unmet) - len(left[p])
			for k := t.first(first.rise - m.tolerance); k < q.next && excused >= 0; k++ {
				excused -= oneIf(unplayed(t.at(k)))
			}
			stopped = stopped && excused == 0
		}
		if stopped {
			m.queues[rst].unmet, m.queues[sel].unmet = left[rst], left[sel]
			return
		}
	}
}
