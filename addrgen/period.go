package addrgen

import (
	"math/bits"
	"slices"
)

// maxPairs bounds the search for a period to some tens of milliseconds. Only
// frames that overlap by thousands of unrelated exposures come near it.
const maxPairs = 1 << 24

// freePeriod returns the shortest period, from p on in multiples of step, at
// which the next frame's resets fall between this frame's. Past maxPairs it
// settles for the period at which they follow this frame's last.
//
// Two resets a distance d apart rule out the periods within a gap of d. So we
// look for the first hole among the distances, which needs no sorting: in a
// bucket less than two gaps wide there is none, and only its ends matter.
func (r *resets) freePeriod(p, step Ticks) Ticks {
	type bucket struct{ least, most Ticks }
	var buckets [1024]bucket
	at, gap, last := r.at, r.gap, r.at[len(r.at)-1]
	shift := uint(bits.Len64(uint64(gap)))
	reach := Ticks(len(buckets)) << shift

	for pairs := 0; pairs < maxPairs; pairs += len(buckets) {
		nearest := p - gap + 1 // distances count from here
		for i := range buckets {
			buckets[i] = bucket{never, -1}
		}
		j, _ := slices.BinarySearch(at, at[0]+nearest)
		for _, earlier := range at {
			from := earlier + nearest
			if from > last {
				break
			}
			for at[j] < from {
				j++
			}
			k := j
			for ; k < len(at) && at[k]-from < reach; k++ {
				d := at[k] - from
				b := &buckets[d>>shift]
				b.least, b.most = min(b.least, d), max(b.most, d)
			}
			pairs += 1 + k - j
		}

		for _, b := range &buckets {
			if b.most < 0 {
				continue
			}
			if p+gap <= nearest+b.least {
				return p
			}
			if p = max(p, nearest+b.most+gap); step > 1 {
				p = roundUp(p, step)
			}
		}
		if p+gap <= nearest+reach {
			return p
		}
	}
	return max(p, roundUp(last+gap-at[0], step))
}
