package addrgen

import (
	"math"
	"slices"
)

// designLattice returns the lattice whose samples (y, x, scan line) lie farthest
// apart; of equals, that with the finest ripple. Mirror images are as good as each
// other, so a and b are at most half the rows.
//
// Algorithm 1 of Vera et al. 2022 wants a and b coprime to the rows, and takes
// the first of equals; asPaper follows it. One pixel per column on each scan line needs that of a alone.
func designLattice(width, rows int, asPaper bool) Wiring {
	best, bestSquare := Wiring{Kind: WiredLattice, A: 1}, 0
	var all, left []int
	for b := range rows/2 + 1 {
		if !asPaper || gcd(b, rows) == 1 {
			all = append(all, b)
		}
	}
	crowded := make([]bool, rows)
	for a := 1; a <= rows/2; a++ {
		if gcd(a, rows) != 1 || shortestSquare(a, 0, 1, rows) < bestSquare {
			continue
		}
		// Sieve out each b that puts a sample in column dx closer than the best lattice has any.
		left = append(left[:0], all...)
		for dx := 1; dx < width && dx*dx < bestSquare && len(left) > 0; dx++ {
			markCrowded(crowded, a, bestSquare-1-dx*dx)
			left = slices.DeleteFunc(left, func(b int) bool { return crowded[uint32(b*dx)%uint32(rows)] })
		}
		for _, b := range left {
			square := shortestSquare(a, b, width, rows)
			if square > bestSquare || square == bestSquare && !asPaper && ripple(a, b, rows) > ripple(best.A, best.B, rows) {
				best.A, best.B, bestSquare = a, b, square
			}
		}
	}
	if asPaper && width >= rows {
		best.A, best.B = max(best.A, best.B), min(best.A, best.B) // the paper's order
	}
	return best
}

// ripple scores how well a lattice keeps change apart from detail. Light that flickers k times
// during the readout leaves stripes of frequency k·(a, b)/rows in the snapshot, and a scene's own
// stripes of that frequency pass for flicker. Scenes hold more of both the slower and coarser
// they are, so the score is the least product of the two frequencies.
func ripple(a, b, rows int) float64 {
	least := math.Inf(1)
	for k := 1; k <= 4; k++ {
		down, across := math.Remainder(float64(k*a), float64(rows)), math.Remainder(float64(k*b), float64(rows))
		least = min(least, float64(k*k)*(down*down+across*across))
	}
	return least
}

// markCrowded marks the scan lines on which a column's row 0 may not hang, if
// none of its samples is to come within √square of (row 0, line 0).
func markCrowded(crowded []bool, a, square int) {
	clear(crowded)
	rows, reach := len(crowded), isqrt(square)
	for dy := -reach; dy <= reach; dy++ {
		lag := isqrt(square - dy*dy)
		line := ((a*dy-lag)%rows + rows) % rows
		for range 2*lag + 1 {
			crowded[line] = true
			if line++; line == rows {
				line = 0
			}
		}
	}
}

// shortestSquare returns the squared length of the shortest step between two
// samples of a lattice. Steps are short, so trying them beats basis reduction.
func shortestSquare(a, b, width, rows int) int {
	a, b = a%rows, b%rows
	least := math.MaxInt32
	for dx := 0; dx < width && dx*dx < least; dx++ {
		for dy := max(0, 1-dx); dy < rows && dx*dx+dy*dy < least; dy++ {
			for _, lines := range [...]int{a*dy + b*dx, (rows-a)*dy + b*dx} {
				lag := min(lines%rows, rows-lines%rows)
				least = min(least, dx*dx+dy*dy+lag*lag)
			}
		}
	}
	return least
}

func isqrt(n int) int { return int(math.Sqrt(float64(n))) }
