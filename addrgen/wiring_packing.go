package addrgen

import "math"

// Packing rates a wiring by putting a sphere on each of its samples, at (row,
// column, scan line), as large as it can be (Vera et al. 2022, 3.1).
type Packing struct {
	Distance float64 `json:"least_distance"` // between two samples (Eq. 5)
	Bound    float64 `json:"bound"`          // the distance at the density of Kepler's packing, 0.7405 (Eq. 6)
	Density  float64 `json:"density"`        // the share of space that the spheres fill
}

// Packing rates the wiring of a sensor of the given size. It is zero unless
// there are two pixels or more, and the wiring is valid.
func (w Wiring) Packing(width, rows int) Packing {
	if !wirable(width, rows) || width == 1 && rows == 1 || w.validate(rows) != nil {
		return Packing{}
	}
	var square int
	if w.Kind == WiredLattice {
		square = shortestSquare(w.A, w.B, width, rows)
	} else {
		square = closestSquare(w.Lines(width, rows), width, rows)
	}
	distance := math.Sqrt(float64(square))
	room := float64(width+1) * float64(rows+1) * float64(rows+1) / (float64(width) * float64(rows))
	return Packing{Distance: distance, Bound: math.Cbrt(math.Sqrt2 * room), Density: math.Pi / 6 * distance * float64(square) / room}
}

// closestSquare returns the squared distance between the two closest samples of any wiring.
func closestSquare(lines []uint16, width, rows int) int {
	least := int64(math.MaxInt32)
	for i, line := range lines {
		x, y, reach := i%width, i/width, isqrt(int(least-1))
		for dy := range min(reach+1, rows-y) {
			for dx := max(-reach, -x); dx <= min(reach, width-1-x); dx++ {
				if j := i + dy*width + dx; j > i {
					lag := int64(lines[j]) - int64(line)
					least = min(least, int64(dx)*int64(dx)+int64(dy)*int64(dy)+lag*lag)
				}
			}
		}
	}
	return int(least)
}
