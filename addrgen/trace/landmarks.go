package trace

import (
	"cmp"
	"math"
	"slices"
)

// guess is a way in which the capture may lie on the Schedule: a captured pulse
// taken for one that is due, and a rate that holds for some reach around it.
type guess struct {
	point
	rate, reach float64
}

// few is how many landmarks of each kind are tried, and how many lookalikes of each.
const few = 4

// guesses matches a pin's most distinctive pulses with their lookalikes, which
// takes linear time where trying every shift would take quadratic.
func (a *aligner) guesses(p pin, rate float64) []guess {
	seen, t := a.seen[p], &a.trains[p]
	if len(seen) == 0 {
		return nil
	}
	var all []guess
	readout := float64(a.rows) * a.line
	// Without blanking, the only landmark may be the start of the first frame.
	opener := slices.MinFunc(t.cycle, func(a, b due) int { return cmp.Or(cmp.Compare(b.frame, a.frame), cmp.Compare(a.rise, b.rise)) })
	all = append(all, guess{point{opener.rise, seen[0].rise}, rate, readout})
	for _, mask := range slices.Compact([]lines{a.masks[p], 0}) {
		for _, landmark := range t.landmarks(mask, a.tick) {
			alike := least(len(seen), func(i int) float64 { return a.unlikeness(p, i, landmark, rate, mask) })
			for n, i := range alike {
				anchor := point{t.at(landmark).rise, seen[i].rise}
				all = append(all, guess{anchor, rate, readout})
				// The same landmark in another frame gives a rate that is good across long blanking.
				apart := math.Abs(seen[alike[(n+1)%len(alike)]].rise - anchor.seen)
				if span := math.Round(apart/rate/a.period) * a.period; span > 0 {
					all = append(all, guess{anchor, apart / span, span + a.line})
				}
			}
		}
	}
	// A short capture may hold no landmark.
	middle := len(seen) / 2
	for _, index := range least(a.rows, func(k int) float64 { return a.unlikeness(p, middle, int64(k), rate, a.masks[p]) }) {
		all = append(all, guess{point{t.at(int64(index)).rise, seen[middle].rise}, rate, readout})
	}
	return all
}

// landmarks returns the pulses that the fewest others resemble, in their gaps and some address lines.
func (t *train) landmarks(mask lines, tick float64) []int64 {
	type looks struct {
		before, after     int64
		address, previous lines
	}
	all, count := make([]looks, len(t.cycle)), map[looks]int{}
	for i := range int64(len(all)) {
		all[i] = looks{int64(t.gapBefore(i)/tick + 0.5), int64(t.gapBefore(i+1)/tick + 0.5), lines(t.at(i).row) & mask, lines(t.at(i-1).row) & mask}
		count[all[i]]++
	}
	var indices []int64
	for _, i := range least(len(all), func(i int) float64 {
		// Among equals, long gaps stand out best from coarse samples.
		return float64(count[all[i]]) + 1/float64(1+all[i].before+all[i].after)
	}) {
		indices = append(indices, int64(i))
	}
	return indices
}

// unlikeness compares the surroundings of a captured pulse with those of one that is due.
func (a *aligner) unlikeness(p pin, i int, index int64, rate float64, mask lines) (sum float64) {
	const around = 4
	seen, t := a.seen[p], &a.trains[p]
	for d := -around; d <= around; d++ {
		j, k := i+d, index+int64(d)
		if j < 0 || j >= len(seen) {
			sum += 0.05
			continue
		}
		if (seen[j].address^lines(t.at(k).row))&mask != 0 {
			sum += 0.5
		}
		if j > 0 {
			want := t.gapBefore(k)
			off := math.Abs((seen[j].rise-seen[j-1].rise)/rate-want) - a.step - want/100
			sum += min(1, max(0, off)/min(t.pitch, a.line))
		}
	}
	return sum
}

// least returns the few indices below n with the lowest costs; of equals, the earliest.
func least(n int, cost func(int) float64) []int {
	costs, indices := make([]float64, n), make([]int, 0, few+1)
	for i := range n {
		costs[i] = cost(i)
		at, _ := slices.BinarySearchFunc(indices, i, func(a, b int) int { return cmp.Or(cmp.Compare(costs[a], costs[b]), a-b) })
		indices = slices.Insert(indices, at, i)
		indices = indices[:min(len(indices), few)]
	}
	return indices
}

// roughRate compares the usual time from rise to rise with the Schedule's.
func (a *aligner) roughRate(p pin) float64 {
	var seen, wanted []float64
	for i := 1; i < len(a.seen[p]); i++ {
		seen = append(seen, a.seen[p][i].rise-a.seen[p][i-1].rise)
	}
	if len(seen) == 0 {
		return 1
	}
	for k := range int64(a.rows) {
		wanted = append(wanted, a.trains[p].gapBefore(k))
	}
	usual := func(gaps []float64) float64 {
		var sum, count float64
		typical := quantile(gaps, 0.25)
		for _, gap := range gaps {
			if math.Abs(gap-typical) <= typical/5+1.5*a.step {
				sum, count = sum+gap, count+1
			}
		}
		return sum / count
	}
	if rate := usual(seen) / usual(wanted); plausible(rate) {
		return rate
	}
	return 1
}
