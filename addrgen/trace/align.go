package trace

import (
	"math"
	"slices"
)

// aligner lays the first few frames of a capture over the Schedule.
type aligner struct {
	*plan
	seen            [pins][]pulse // none is cut
	masks           [pins]lines
	start, end      float64 // of the capture so far
	step, tolerance float64
}

// flawless is a cost that leaves no pulse unexplained.
const flawless = 0.2

// align returns the clock that explains the most pulses.
func (a *aligner) align() fit {
	best, lowest := fit{clock: clock{rate: 1}}, math.Inf(1)
	lead := sel
	if len(a.seen[sel]) < len(a.seen[rst])/2+1 {
		lead = rst
	}
	nearly := float64(len(a.seen[rst])+len(a.seen[sel])) / 10
	tried := map[int64]bool{}
	for _, rate := range slices.Compact([]float64{1, a.roughRate(lead)}) {
		for _, p := range []pin{lead, lead.other()} {
			for _, g := range a.guesses(p, rate) {
				if !plausible(g.rate) || lowest < nearly && best.arm > a.period && !a.promises(g, best.clock, lowest, tried) {
					continue
				}
				f := a.grow(p, g)
				cost := a.cost(f.clock, rst) + a.cost(f.clock, sel) + min(flawless/2, math.Abs(f.rate-1))
				if f.noise > max(a.tolerance, 2*a.step) { // if only one pin jitters, trust the other
					cost += float64(len(a.seen[p])) / 25
				}
				if cost < lowest {
					best, lowest = f, cost
					clear(tried)
				}
				if lowest < flawless {
					return best
				}
			}
		}
	}
	return a.allowSkew(best)
}

// promises saves fitting a guess once the rate is settled: it only shifts the best clock, and each shift once.
func (a *aligner) promises(g guess, best clock, lowest float64, tried map[int64]bool) bool {
	shift := math.Remainder(best.scheduleTime(sel, g.seen)-g.due, a.period)
	key := int64(math.Round(shift / (2 * a.tolerance)))
	if key == 0 || tried[key] {
		return false
	}
	tried[key], best.origin = true, best.origin+shift*best.rate
	return a.cost(best, rst)+a.cost(best, sel) < lowest
}

// grow fits the pulses of one pin near a guess, then ever farther ones, then the other pin's if they agree.
func (a *aligner) grow(p pin, g guess) fit {
	f := fit{clock: clock{origin: g.seen - g.rate*g.due, rate: g.rate}, noise: math.Inf(1)}
	whole := max(g.seen-a.seen[p][0].rise, a.seen[p][len(a.seen[p])-1].rise-g.seen)
	var points []point
	for reach := g.reach * g.rate; ; reach *= 3 {
		points = a.pair(p, f, g.seen-reach, g.seen+reach)
		if f = f.refit(points, a.step, true); reach >= whole {
			break
		}
	}
	others := a.pair(p.other(), f, a.start, a.end)
	both := f.refit(slices.Concat(points, others), a.step, false)
	both.noise = min(both.noise, 2*f.noise)
	if 4*len(both.inliers(others)) >= 3*len(others) && 4*len(both.inliers(points)) >= 3*len(f.inliers(points)) {
		return both
	}
	return f.refit(points, a.step, false)
}

// pair matches the pulses between two times with the nearest that are due, if the fit allows.
func (a *aligner) pair(p pin, f fit, from, to float64) []point {
	var points []point
	t := &a.trains[p]
	for i := range a.seen[p] {
		if seen := a.seen[p][i].rise; seen >= from && seen <= to {
			pt := point{t.at(t.nearest(f.scheduleTime(p, seen))).rise + f.lag(p), seen}
			if math.Abs(f.residual(pt)) <= f.doubt(pt.due) {
				points = append(points, pt)
			}
		}
	}
	return points
}

// cost counts, roughly, the pulses of a pin that a clock leaves astray or missing.
// Wrong addresses count for little, because one bad wire makes many.
func (a *aligner) cost(c clock, p pin) (cost float64) {
	t := &a.trains[p]
	var met, misaddressed float64
	var frames frameRange
	last := int64(math.MinInt64)
	for i := range a.seen[p] {
		seen := &a.seen[p][i]
		at := c.scheduleTime(p, seen.rise)
		index := t.nearest(at)
		d := t.at(index)
		off := math.Abs(at-d.rise) / (min(t.pitch, a.line) / 2)
		if off > 1 || index == last {
			cost++
			continue
		}
		if math.Abs(at-d.rise) > a.tolerance {
			cost += 0.25 + 0.75*off
		}
		if (seen.address^lines(d.row))&a.masks[p] != 0 {
			misaddressed++
		}
		met, last = met+1, index
		frames.include(d.frame)
	}
	cost += min(misaddressed/2, 3) + misaddressed/1000
	if met == 0 {
		return 2 * cost
	}
	from := t.first(max(c.scheduleTime(p, a.start)+a.tolerance, float64(frames.first)*a.period))
	to := t.first(min(c.scheduleTime(p, a.end)-t.width-a.tolerance, float64(frames.last+2)*a.period))
	wanted := float64(to - from)
	for k := from; k < to && to-from < int64(4*(len(a.seen[p])+a.rows)); k++ {
		if !frames.holds(t.at(k).frame) {
			wanted--
		}
	}
	// However long a pause, it is one fault.
	return cost + min(max(0, wanted-met), float64(len(a.seen[p])))
}

// allowSkew moves one pin against the other if that explains most of what is wrong
// with it, as it does when the whole frame has another exposure.
func (a *aligner) allowSkew(f fit) fit {
	best, gain := f, 0.0
	for p := range pins {
		before := a.cost(f.clock, p)
		if before < 2 {
			continue
		}
		for _, g := range a.guesses(p, f.rate) {
			moved := f
			moved.noise = math.Inf(1)
			moved.origin += f.rate * math.Remainder(f.scheduleTime(p, g.seen)-g.due, a.period)
			var offsets []float64
			for _, pt := range a.pair(p, moved, a.start, a.end) {
				offsets = append(offsets, moved.residual(pt))
			}
			moved.origin += quantile(offsets, 0.5)
			shift := (moved.origin - f.origin) / f.rate
			if after := a.cost(moved.clock, p); after < before/2 && before-after > gain && math.Abs(shift) > a.tolerance {
				best, gain = f, before-after
				if best.skew = shift; p == sel {
					best.origin, best.skew = moved.origin, -shift
				}
			}
		}
	}
	return best
}

// frameRange holds the frames in which the sequencer ran. It may have been idle before and after.
type frameRange struct {
	first, last int64
	any         bool
}

func (r *frameRange) include(frame int64) {
	if !r.any {
		*r = frameRange{frame, frame, true}
	}
	r.first, r.last = min(r.first, frame), max(r.last, frame)
}

func (r *frameRange) holds(frame int64) bool { return r.any && frame >= r.first && frame <= r.last }
