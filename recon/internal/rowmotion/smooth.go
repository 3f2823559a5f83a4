package rowmotion

import (
	"cmp"
	"math"
	"slices"
)

// Smooth returns motion that, when sorted, gives neighbouring rows neighbouring slots.
// Rows that are far apart in the readout differ in blur and noise, which shows as a
// streak if they touch. A scene at rest gives zeros, which read from top to bottom.
func Smooth(motion []float64) []float64 {
	const (
		rest   = 0.1 // pixels
		rounds = 3
	)
	rows := len(motion)
	if slices.Max(motion) < rest {
		return make([]float64, rows)
	}
	// Each subject casts a skirt over the still rows around it, where it may go next.
	// All skirts fall equally fast, so the rows above and below it take turns.
	skirted, fall := slices.Clone(motion), math.Exp(-24/float64(rows))
	for y := range skirted {
		// When the whole view moves, the middle goes first, and not whatever noise picks.
		edge := math.Abs(2*(float64(y)+0.5)/float64(rows) - 1)
		skirted[y] *= 1 - 0.2*edge
	}
	for y := 1; y < rows; y++ {
		skirted[y] = max(skirted[y], fall*skirted[y-1])
	}
	for y := rows - 2; y >= 0; y-- {
		skirted[y] = max(skirted[y], fall*skirted[y+1])
	}
	// Exposure follows rank, so it is the ranks that must be smooth.
	rank := ranks(skirted)
	for range rounds {
		rank = ranks(blur(rank, rows/32+1))
	}
	// The rows then share out the measured values anew. The hair between ranks breaks ties.
	const hair = 1e-9
	slices.Sort(skirted)
	for y, r := range rank {
		rank[y] = skirted[int(r)] + hair*r
	}
	return rank
}

// ranks returns each value's place among all, from 0 for the least.
func ranks(values []float64) []float64 {
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	rank := make([]float64, len(values))
	for place, i := range order {
		rank[i] = float64(place)
	}
	return rank
}

// blur filters with a tent. The end values repeat outwards.
func blur(values []float64, reach int) []float64 {
	blurred := make([]float64, len(values))
	for i := range blurred {
		for k := -reach; k <= reach; k++ {
			blurred[i] += float64(reach+1-max(k, -k)) * values[min(max(i+k, 0), len(values)-1)]
		}
	}
	return blurred
}
