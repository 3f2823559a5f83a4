package trace

import (
	"math"
	"slices"
)

// findGrid returns the longest step of which all intervals are multiples, as far
// as times rounded to a unit can show, or the unit. Steps below floor are not tried.
func findGrid(intervals []float64, unit, floor float64) float64 {
	slices.Sort(intervals)
	if intervals = slices.Compact(intervals); len(intervals) == 0 {
		return unit
	}
	var divisor int64
	for _, interval := range intervals {
		for rest := int64(min(interval/unit, 1e18) + 0.5); rest != 0; {
			divisor, rest = rest, divisor%rest
		}
	}
	exact := float64(max(divisor, 1)) * unit
	// A rate such as 24 MHz puts samples between the units.
	const mostParts = 10_000
	for parts := 1.0; parts <= mostParts && intervals[0]/parts > max(exact, 3*unit, floor); parts++ {
		if step, ok := narrow(intervals, (intervals[0]-unit)/parts, (intervals[0]+unit)/parts, unit); ok {
			return step
		}
	}
	return exact
}

// narrow finds a step between two bounds that divides each of the rising intervals, give or take a unit.
func narrow(intervals []float64, low, high, unit float64) (step float64, ok bool) {
	for _, interval := range intervals {
		fewest, most := math.Ceil((interval-unit)/high), math.Floor((interval+unit)/low)
		if fewest > most {
			return 0, false
		}
		low, high = max(low, (interval-unit)/most), min(high, (interval+unit)/fewest)
	}
	return (low + high) / 2, true
}

// looksSampled tells an analyser's grid from one that is only the Schedule's round
// numbers. Sampling moves edges by parts of a step, and drift makes them slip by whole ones for good.
func (a *aligner) looksSampled(c clock, grid float64) bool {
	const ends = 5
	var edges, between int
	blur := max(grid/8, 0.75*a.step)
	for p := range pins {
		t := &a.trains[p]
		var errs []float64
		for _, seen := range a.seen[p] {
			rise := c.captureTime(p, t.at(t.nearest(c.scheduleTime(p, seen.rise))).rise)
			errs = append(errs, math.Abs(seen.rise-rise))
			for _, err := range []float64{seen.rise - rise, seen.fall - rise - t.width*c.rate} {
				edges++
				between += oneIf(math.Abs(math.Remainder(err, grid)) > blur)
			}
		}
		if n := len(errs); n >= 2*ends && max(quantile(errs[:ends], 0.5), quantile(errs[n-ends:], 0.5)) > blur {
			return true
		}
	}
	return 50*between > edges
}
