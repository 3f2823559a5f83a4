package video

// extent is a tile's share of one axis. Where two overlap, one fades into the other.
type extent struct {
	start   int
	weights []float32 // of each place; over all tiles they sum to 1
}

// cut divides an axis of n places into the fewest extents of at most the given
// length. The outer quarter of an overlap only gives context, and has no weight.
func cut(n, length, overlap int) []extent {
	count := max(1, ceilDiv(n-overlap, length-overlap))
	extents := make([]extent, count)
	for i := range extents {
		start := i * (n - overlap) / count
		weights := make([]float32, (i+1)*(n-overlap)/count+overlap-start)
		for j := range weights {
			inside := overlap
			if i > 0 {
				inside = min(inside, j)
			}
			if i < count-1 {
				inside = min(inside, len(weights)-1-j)
			}
			weights[j] = 1
			if inside < overlap {
				weights[j] = clamp((2*float32(inside)+1)/float32(overlap)-0.5, 0, 1)
			}
		}
		extents[i] = extent{start, weights}
	}
	return extents
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// clamp is quicker than min and max, which mind NaNs and the sign of zero.
func clamp(v, lo, hi float32) float32 {
	if v < lo {
		return lo
	}
	if v > hi {
		return hi
	}
	return v
}
