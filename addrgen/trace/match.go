package trace

import "math"

// matcher pairs captured pulses with those that are due, as they stream by.
type matcher struct {
	*plan
	*judge
	clock   clock
	gate    float64 // a pulse this near to its time steers the clock
	drift   regression
	steered int64 // pulses so far
	memory  int   // in pulses; until there have been so many, the first fit stands
	// grid, unless 0, is a multiple of a sample step that has not shown yet. The first slip will look like a jump.
	grid float64

	queues   [pins]queue
	frames   frameRange
	start    float64 // of the capture
	now      float64 // schedule time
	settled  float64 // when the queues were last settled
	lastHunt int64   // the count of pulses at which all jumps were last tried
	pulses   int64
}

// queue holds what is not yet matched on one pin.
type queue struct {
	next     int64 // the first index that is neither met nor unmet
	upcoming int64 // the index after that of the last pulse that rose on time
	unmet    []due
	suspects []suspect
}

// suspect is a pulse with its edges in schedule time.
type suspect struct {
	pulse
	from, to float64
	dropout  float64 // how long it was low in its midst
}

// begin starts at a pulse, and passes over the idle time before it.
func (m *matcher) begin(first float64) {
	m.now = m.clock.scheduleTime(sel, first)
	m.settled, m.lastHunt = m.now, math.MinInt32
	for p := range pins {
		from := max(m.clock.scheduleTime(p, m.start)-m.line, m.now-2*m.period)
		m.queues[p] = queue{next: m.trains[p].first(from), upcoming: m.trains[p].nearest(m.clock.scheduleTime(p, first))}
	}
}

// run matches pulses in the order of their rises, until only so many are left to look ahead to.
func (m *matcher) run(ahead *[pins][]pulse, keep int) {
	rest := *ahead
	for len(rest[rst])+len(rest[sel]) > keep {
		p := rst
		if len(rest[rst]) == 0 || len(rest[sel]) > 0 && rest[sel][0].rise < rest[rst][0].rise {
			p = sel
		}
		m.take(p, &rest)
		rest[p] = rest[p][1:]
		if m.now-m.settled > m.period || len(m.queues[p].suspects) > m.memory {
			m.settle()
		}
	}
	for p := range pins {
		ahead[p] = append(ahead[p][:0], rest[p]...)
	}
}

// take matches the first of a pin's pulses.
func (m *matcher) take(p pin, ahead *[pins][]pulse) {
	q, t := &m.queues[p], &m.trains[p]
	s := m.place(p, &ahead[p][0])
	if s.cut {
		if s.to-s.from > t.width+m.tolerance {
			q.suspects = append(q.suspects, s)
		}
		return
	}
	m.pulses++
	index := q.next
	d := t.at(index)
	if math.Abs(s.from-d.rise) > m.tolerance || !m.addresses(p, &s.pulse, d) {
		if m.followJump(p, ahead) {
			s = m.place(p, &ahead[p][0])
		}
		index = t.nearest(s.from)
		d = t.at(index)
	}
	m.now = max(m.now, s.from)
	off := math.Abs(s.from - d.rise)
	if off <= m.gate {
		q.upcoming = index + 1
		m.steer(d.rise+m.clock.lag(p), s.rise)
	}
	if index < q.next || off > m.tolerance || math.Abs(s.to-d.rise-t.width) > m.tolerance {
		q.suspects = append(q.suspects, s)
		return
	}
	m.frames.include(d.frame)
	m.passOver(p, index)
	q.next++
	m.pair(p, &s, d, &m.clock)
}

func (m *matcher) place(p pin, seen *pulse) suspect {
	return suspect{pulse: *seen, from: m.clock.scheduleTime(p, seen.rise), to: m.clock.scheduleTime(p, seen.fall)}
}

// steer lets the clock follow slow changes of rate, such as a warming crystal's.
func (m *matcher) steer(due, seen float64) {
	m.drift.add(due, seen, 1-1/float64(m.memory))
	if m.steered++; m.steered < int64(m.memory) || m.steered%16 != 0 {
		return
	}
	if rate := m.drift.slope(); plausible(rate) {
		m.clock.origin, m.clock.rate = m.drift.y-rate*m.drift.x, rate
		m.noteRate(rate, 2*math.Sqrt(m.drift.xx/m.drift.weight))
	}
}

// passOver takes the pulses due before an index for unmet. Of a long silence it keeps only the ends.
func (m *matcher) passOver(p pin, index int64) {
	q, t, rows := &m.queues[p], &m.trains[p], int64(m.rows)
	for kept := int64(0); q.next < index; q.next, kept = q.next+1, kept+1 {
		d := t.at(q.next)
		if kept == 2*rows && index-q.next > 3*rows {
			skipped := index - q.next - 2*rows
			if m.frames.holds(d.frame) {
				m.missing(p, d, skipped, &m.clock)
			}
			q.next += skipped
			d = t.at(q.next)
		}
		q.unmet = append(q.unmet, d)
	}
}
