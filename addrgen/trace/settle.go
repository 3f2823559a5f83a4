package trace

import (
	"cmp"
	"math"
	"slices"
)

// settle explains the pulses that fitted nowhere, once all that they may stand for are known.
func (m *matcher) settle() {
	m.settled = m.now
	for p := range pins {
		q := &m.queues[p]
		m.passOver(p, m.trains[p].first(m.now-m.tolerance-m.line-math.Abs(m.clock.skew)))
		ripe := 0
		for ripe < len(q.suspects) && (q.suspects[ripe].to < m.now-m.reach(p)-2*m.line || len(q.suspects)-ripe > m.memory/2) {
			ripe++
		}
		// The pieces of one pulse stay together.
		for ripe > 0 && ripe < len(q.suspects) && len(q.suspects) <= m.memory && q.suspects[ripe].to-q.suspects[ripe-1].from <= m.trains[p].width+m.tolerance {
			ripe--
		}
		m.explain(p, q.suspects[:ripe])
		q.suspects = slices.Delete(q.suspects, 0, ripe)
		m.retire(p, m.now-2*m.period-2*m.reach(p))
	}
}

// finish settles all that is left at the end of the capture.
func (m *matcher) finish(end float64) {
	for p := range pins {
		m.passOver(p, m.trains[p].first(min(m.clock.scheduleTime(p, end)+m.line, m.now+2*m.period)))
		m.explain(p, m.queues[p].suspects)
	}
	m.excuseStop()
	for p := range pins {
		m.retire(p, m.clock.scheduleTime(p, end)-m.trains[p].width-m.tolerance)
	}
}

// retire gives up on the pulses that were due before a time.
func (m *matcher) retire(p pin, before float64) {
	q := &m.queues[p]
	old := firstDue(q.unmet, before)
	for _, d := range q.unmet[:old] {
		if m.frames.holds(d.frame) && d.rise > m.clock.scheduleTime(p, m.start)+m.tolerance {
			m.missing(p, d, 1, &m.clock)
		}
	}
	q.unmet = slices.Delete(q.unmet, 0, old)
}

// reach returns how far from its time a pulse can still be recognised.
func (m *matcher) reach(p pin) float64 {
	if m.knowsRows(p) {
		return m.period / 2
	}
	return min(4*m.line, m.period/2)
}

// explain pairs suspects with unmet pulses, the likest first. The rest are extra.
func (m *matcher) explain(p pin, suspects []suspect) {
	if len(suspects) == 0 {
		return
	}
	q, t := &m.queues[p], &m.trains[p]
	suspects = m.join(p, suspects)
	explained, met := make([]bool, len(suspects)), make([]bool, len(q.unmet))
	for _, o := range m.options(p, suspects) {
		if explained[o.suspect] || met[o.unmet] {
			continue
		}
		s, d := &suspects[o.suspect], q.unmet[o.unmet]
		explained[o.suspect], met[o.unmet] = true, true
		if s.to-s.from > t.width/2 {
			m.frames.include(d.frame)
		}
		m.pair(p, s, d, &m.clock)
	}
	for i := range suspects {
		s := &suspects[i]
		if explained[i] {
			continue
		}
		from, to := m.covered(p, s)
		switch {
		case s.cut || to-from > 2:
			m.stuckHigh(p, s, &m.clock)
		case to-from == 2:
			m.merged(p, s, q.unmet[from], q.unmet[from+1], &m.clock)
		default:
			m.extra(p, s, t.at(t.nearest(s.from)), &m.clock)
			continue
		}
		for k := from; k < to; k++ {
			met[k] = true
			m.cover(p, q.unmet[k].row)
		}
	}
	kept := q.unmet[:0]
	for k, d := range q.unmet {
		if !met[k] {
			kept = append(kept, d)
		}
	}
	q.unmet = kept
}

// covered returns the range of unmet pulses that an overlong pulse runs into.
func (m *matcher) covered(p pin, s *suspect) (from, to int) {
	unmet, width := m.queues[p].unmet, m.trains[p].width
	if s.to-s.from <= width+m.tolerance {
		return 0, 0
	}
	return firstDue(unmet, s.from-width), firstDue(unmet, s.to)
}

// join mends the pulses that a dropout has cut into pieces.
func (m *matcher) join(p pin, suspects []suspect) []suspect {
	t := &m.trains[p]
	joined := make([]suspect, 0, len(suspects))
	for _, s := range suspects {
		if len(joined) > 0 {
			last := &joined[len(joined)-1]
			if rise := t.at(t.nearest(last.from)).rise; math.Abs(last.from-rise) <= m.tolerance && s.to <= rise+t.width+m.tolerance {
				last.dropout += s.from - last.to
				last.fall, last.to, last.hold, last.holdLines = s.fall, s.to, s.hold, s.holdLines
				continue
			}
		}
		joined = append(joined, s)
	}
	return joined
}

// option is a suspect that may be an unmet pulse.
type option struct {
	suspect, unmet int
	cost           float64
}

func (m *matcher) options(p pin, suspects []suspect) []option {
	const neighbours = 4
	unmet, width := m.queues[p].unmet, m.trains[p].width
	byRow := map[int][]int{}
	for k, d := range unmet {
		byRow[d.row] = append(byRow[d.row], k)
	}
	var options []option
	for i := range suspects {
		s := &suspects[i]
		if from, to := m.covered(p, s); s.cut || to-from > 1 {
			continue
		}
		consider := func(k int) {
			d := unmet[k]
			cost := math.Abs(s.from-d.rise) + math.Abs(s.to-d.rise-width)
			touches := s.from < d.rise+width && s.to > d.rise
			switch addressed := m.addresses(p, &s.pulse, d); {
			case !touches && (!addressed || s.to-s.from < width/2 || math.Abs(s.from-d.rise) > m.reach(p)):
				return
			case !addressed:
				cost += m.period
			}
			options = append(options, option{i, k, cost})
		}
		at := firstDue(unmet, s.from)
		for k := max(0, at-neighbours); k < min(len(unmet), at+neighbours); k++ {
			consider(k)
		}
		if m.knowsRows(p) {
			for _, k := range byRow[int(s.address)] {
				consider(k)
			}
		}
	}
	slices.SortStableFunc(options, func(a, b option) int { return cmp.Compare(a.cost, b.cost) })
	return options
}
