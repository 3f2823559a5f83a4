package trace

import (
	"cmp"
	"math"
)

// judge weighs each matched pulse, and keeps the symptoms and the statistics.
type judge struct {
	plan   *plan
	hookup *hookup
	recent *history

	step, tolerance float64
	stepInferred    bool
	asked           float64 // the user's tolerance, or 0
	worstDrift      float64 // the farthest that the rate has surely been from 1

	tallies   map[complaint]*tally
	byRow     []rowRecord
	histogram Histogram
	near      int64 // pulses that are about in their places
	edges     float64
	squares   float64 // of the edges' errors
	worst     float64
}

// rowRecord is what has been seen of one row.
type rowRecord struct {
	pins [pins]struct {
		covered     bool // by the capture, whether or not the pulse came
		seen, wrong int64
		address     lines // the last wrong one
		wrongLines  lines
		worst       float64
	}
	// The pulses of a frame are not always judged in order, so a few frames' edges wait here.
	window [4]struct {
		frame int64
		pins  wires
		edges [pins]float64
	}
	exposures              int64
	sum, shortest, longest float64
}

// setStep derives the tolerance. Sampling moves an edge by up to one step, and the
// fitted clock by up to another. Half a tick tells any two ticks apart.
func (j *judge) setStep(step float64, inferred bool) {
	j.step, j.stepInferred = step, inferred
	j.tolerance = cmp.Or(j.asked, max(2*step, j.plan.tick/2))
}

func (j *judge) knowsRows(p pin) bool { return j.plan.needed&^j.hookup.lines(p) == 0 }

func (j *judge) addresses(p pin, seen *pulse, d due) bool {
	return (seen.address^lines(d.row))&j.hookup.lines(p) == 0
}

// noteRate takes a rate that was fitted over some span of time.
func (j *judge) noteRate(rate, span float64) {
	if off := rate - 1; math.Abs(off)-j.tolerance/span > math.Abs(j.worstDrift) {
		j.worstDrift = off - math.Copysign(j.tolerance/span, off)
	}
}

func (j *judge) cover(p pin, row int) { j.byRow[row].pins[p].covered = true }

// pair judges a pulse as the one that was due. It gets one symptom of timing at most,
// since a pulse that has moved is apt to break its address's hold as well.
func (j *judge) pair(p pin, s *suspect, d due, c *clock) {
	rise, fall := s.from-d.rise, s.to-d.rise-j.plan.trains[p].width
	j.measure(p, s, d, rise+c.lag(p), fall+c.lag(p))
	complain := func(kind Kind, size float64, l lines) {
		j.add(complaint{kind, p}, symptom{due: d, at: s.rise - rise*c.rate, seen: *s, size: size, lines: l}, c)
	}
	contested := s.overlaps && j.plan.sharedBus
	if record := &j.byRow[d.row].pins[p]; !j.addresses(p, &s.pulse, d) && !contested {
		wrong := (s.address ^ lines(d.row)) & j.hookup.lines(p)
		record.wrong, record.address, record.wrongLines = record.wrong+1, s.address, record.wrongLines|wrong
		complain(WrongAddress, 0, wrong)
	}
	moved := farther(rise, fall)
	j.near += int64(oneIf(math.Abs(moved) <= max(j.tolerance, j.plan.trains[p].width/2)))
	switch mistimed := math.Abs(moved) > j.tolerance; {
	case s.dropout > 0:
		complain(Glitch, s.dropout, 0)
	case mistimed && fall-rise < -j.tolerance:
		complain(Short, fall-rise, 0)
	case mistimed && fall-rise > j.tolerance:
		complain(Long, fall-rise, 0)
	case mistimed && moved > 0:
		complain(Late, moved, 0)
	case mistimed:
		complain(Early, moved, 0)
	case s.overlaps:
		complain(Overlap, 0, 0)
	case s.setup/c.rate < max(j.plan.setup-j.tolerance, 0):
		complain(Setup, s.setup-j.plan.setup, s.setupLines)
	case s.hold/c.rate < max(j.plan.hold-j.tolerance, 0):
		complain(Hold, s.hold-j.plan.hold, s.holdLines)
	}
}

// farther returns whichever is farther from zero.
func farther(a, b float64) float64 {
	if math.Abs(b) > math.Abs(a) {
		return b
	}
	return a
}

// measure adds a pulse to the statistics, given the errors of its edges.
func (j *judge) measure(p pin, s *suspect, d due, rise, fall float64) {
	j.histogram.add(p, rise)
	j.histogram.add(p, fall)
	j.edges, j.squares, j.worst = j.edges+2, j.squares+rise*rise+fall*fall, farther(j.worst, farther(rise, fall))

	r := &j.byRow[d.row]
	record := &r.pins[p]
	record.covered, record.seen, record.worst = true, record.seen+1, farther(record.worst, farther(rise, fall))
	w := &r.window[d.frame&3]
	if w.frame != d.frame {
		w.frame, w.pins = d.frame, 0
	}
	w.pins, w.edges[p] = w.pins|p.wire(), [pins]float64{rst: s.fall, sel: s.rise}[p]
	if w.pins == rst.wire()|sel.wire() {
		exposure := w.edges[sel] - w.edges[rst]
		if r.exposures == 0 || exposure < r.shortest {
			r.shortest = exposure
		}
		if r.exposures == 0 || exposure > r.longest {
			r.longest = exposure
		}
		r.exposures, r.sum = r.exposures+1, r.sum+exposure
	}
}

// missing notes a pulse, and perhaps a run of those after it, that never came.
func (j *judge) missing(p pin, d due, count int64, c *clock) {
	j.cover(p, d.row)
	j.add(complaint{Missing, p}, symptom{due: d, at: c.captureTime(p, d.rise)}, c).count += count - 1
}

// extra notes a pulse that nothing asked for, beside the nearest that was due.
func (j *judge) extra(p pin, s *suspect, nearest due, c *clock) {
	kind := Extra
	if s.to-s.from < j.plan.trains[p].width/2 {
		kind = Glitch
	}
	j.add(complaint{kind, p}, symptom{due: nearest, at: s.rise, seen: *s, size: s.fall - s.rise, stray: true}, c)
}

// merged notes one pulse that stands for two.
func (j *judge) merged(p pin, s *suspect, first, second due, c *clock) {
	j.add(complaint{Overlap, p}, symptom{due: first, at: s.rise, seen: *s, size: s.fall - s.rise, otherRow: second.row}, c)
}

func (j *judge) stuckHigh(p pin, s *suspect, c *clock) {
	t := &j.plan.trains[p]
	j.add(complaint{Stuck, p}, symptom{due: t.at(t.nearest(s.from)), at: s.rise, seen: *s, size: s.fall - s.rise}, c)
}

// jump notes that a pulse and all after it are late by shift.
func (j *judge) jump(p pin, d due, shift float64, c *clock) {
	at := c.captureTime(p, d.rise)
	seen := suspect{pulse: pulse{rise: at + shift*c.rate, fall: at + (shift+j.plan.trains[p].width)*c.rate}}
	j.add(complaint{Jump, p}, symptom{due: d, at: at, seen: seen, size: shift}, c)
}
