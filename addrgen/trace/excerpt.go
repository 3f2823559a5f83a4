package trace

import (
	"math"
	"math/bits"
	"sort"
)

// level holds the wires from a time on.
type level struct {
	at    float64
	wires wires
}

// history is a ring of the latest levels. It spans several frames, since a symptom is known some time after it shows.
type history struct {
	ring  []level
	total int64
}

func newHistory(rows int) *history {
	return &history{ring: make([]level, 1<<bits.Len(uint(max(1<<16, min(96*rows, 1<<21))-1)))}
}

func (h *history) add(l level) {
	h.ring[h.total&int64(len(h.ring)-1)] = l
	h.total++
}

func (h *history) len() int { return int(min(h.total, int64(len(h.ring)))) }

// at counts from the oldest level that is kept.
func (h *history) at(i int) level {
	return h.ring[(h.total-int64(h.len()-i))&int64(len(h.ring)-1)]
}

// excerpt is a stretch of the capture with the pulses that were due in it, on the capture's clock.
type excerpt struct {
	from, to float64
	mark     [2]float64 // what is wrong
	pin      pin
	levels   []level
	known    float64 // the end of the last level
	due      [pins][]expected
}

type expected struct {
	rise, fall float64
	row        int
}

// excerpt cuts out the surroundings of a symptom.
func (j *judge) excerpt(what complaint, s *symptom, c *clock) *excerpt {
	width := j.plan.trains[what.pin].width * c.rate
	e := &excerpt{pin: what.pin, mark: [2]float64{s.at, s.at + width}}
	margin := max(width, j.plan.line*c.rate/4)
	switch seen := &s.seen; {
	case what.kind == Setup:
		e.mark = [2]float64{seen.rise - max(j.plan.setup, seen.setup), seen.rise - min(0, seen.setup)}
		margin = 2 * (e.mark[1] - e.mark[0])
	case what.kind == Hold:
		e.mark = [2]float64{seen.fall + min(0, seen.hold), seen.fall + max(j.plan.hold, seen.hold)}
		margin = 2 * (e.mark[1] - e.mark[0])
	case what.kind == WrongAddress || what.kind == Missing:
		margin = min(2.5*j.plan.line*c.rate, 6*width)
	case what.kind == Stuck:
		e.mark[1] = min(seen.fall, s.at+4*j.plan.line*c.rate)
	case s.stray:
		e.mark[1] = seen.fall
		margin = min(j.plan.line, 20*s.size)
	case math.Abs(seen.rise-s.at) < 8*j.plan.line*c.rate:
		e.mark = [2]float64{min(s.at, seen.rise), max(s.at+width, seen.fall)}
	}
	e.from, e.to = e.mark[0]-margin, e.mark[1]+margin
	e.fill(j.recent, j.plan, c)
	return e
}

func (e *excerpt) fill(h *history, pl *plan, c *clock) {
	const most = 500
	i := max(0, sort.Search(h.len(), func(i int) bool { return h.at(i).at > e.from })-1)
	for ; i < h.len() && h.at(i).at <= e.to && len(e.levels) < most; i++ {
		e.levels = append(e.levels, h.at(i))
	}
	e.known = min(e.to, h.at(min(i, h.len()-1)).at)
	for p := range pins {
		t := &pl.trains[p]
		for k := t.first(c.scheduleTime(p, e.from) - t.width); len(e.due[p]) < most; k++ {
			d := t.at(k)
			rise := c.captureTime(p, d.rise)
			if rise > e.to {
				break
			}
			e.due[p] = append(e.due[p], expected{rise, rise + t.width*c.rate, d.row})
		}
	}
}
