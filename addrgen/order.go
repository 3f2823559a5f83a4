package addrgen

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/rowcam/rowcam/raster"
)

// Order holds each row's slot, its place in the readout.
type Order []int

// Rolling reads from top to bottom.
func Rolling(rows int) Order {
	order := make(Order, max(rows, 0))
	for row := range order {
		order[row] = row
	}
	return order
}

// Interlaced reads every k-th row, k times over, so that each sub-image has
// 1/k of the skew (Gu et al. 2010, Eq. 2). The first sub-images take the rows left over.
func Interlaced(rows, k int) Order {
	order, slot := Rolling(rows), 0
	k = min(k, rows)
	for phase := range k {
		for row := phase; row < rows; row += k {
			order[row] = slot
			slot++
		}
	}
	return order
}

// Staggered reverses each run of k rows, so that neighbouring sub-images
// lie one line time apart (Gu et al. 2010, Eq. 4). A short last run is reversed too.
func Staggered(rows, k int) Order {
	order := Rolling(rows)
	for run := range slices.Chunk(order, max(k, 1)) {
		slices.Reverse(run)
	}
	return order
}

// Lattice reads row y in slot a·y mod rows, with a chosen to keep the points
// (row, slot) as far apart as it can. Every stretch of the readout then sees the whole picture.
func Lattice(rows int) Order {
	best, widest := 1, int64(0)
	for a := 1; a < rows; a++ {
		if d := shortestStep(int64(a), int64(rows)); d > widest && gcd(a, rows) == 1 {
			best, widest = a, d
		}
	}
	order := Rolling(rows)
	for row := range order {
		order[row] = int(int64(best) * int64(row) % int64(rows))
	}
	return order
}

// shortestStep returns the least squared distance between points (y, a·y mod m).
// The candidates are the steps of Euclid's algorithm on m and a.
func shortestStep(a, m int64) int64 {
	shortest := m * m
	for y0, slot0, y, slot := int64(0), m, int64(1), a; slot > 0; {
		shortest = min(shortest, y*y+slot*slot)
		y0, slot0, y, slot = y, slot, y0+slot0/slot*y, slot0%slot
	}
	return shortest
}

// Random reads the rows in an order drawn from the seed.
func Random(rows int, seed uint64) Order {
	return rand.New(rand.NewPCG(seed, 0)).Perm(max(rows, 0))
}

// ByMotion reads the rows with the most motion first (Xu et al.), and equal
// rows from the top. Under a mosaic, a pair of rows goes by its larger motion.
func ByMotion(motion []float64, mosaic raster.Mosaic) Order {
	groups := slices.Collect(slices.Chunk(Rolling(len(motion)), mosaic.Period()))
	most := func(rows Order) float64 { return max(motion[rows[0]], motion[rows[len(rows)-1]]) }
	slices.SortStableFunc(groups, func(a, b Order) int { return cmp.Compare(most(b), most(a)) })
	order := make(Order, len(motion))
	for slot, row := range slices.Concat(groups...) {
		order[row] = slot
	}
	return order
}

// Paired turns an order of (rows+1)/2 pairs into one of rows, for a sensor with a mosaic.
func (o Order) Paired(rows int) Order {
	order := Rolling(min(rows, 2*len(o)))
	for row := range order {
		order[row] = 2*o[row/2] + row%2
		if rows%2 == 1 && o[row/2] > o[len(o)-1] {
			order[row]-- // the last pair, read earlier, has only one row
		}
	}
	return order
}

// ParseOrder returns the order that a name such as "staggered:3" stands for on a sensor.
func ParseOrder(text string, s Sensor) (Order, error) {
	if err := s.validatePixels(); err != nil {
		return nil, err
	}
	if s.Mosaic == raster.Mono {
		return parseOrder(text, s.Height)
	}
	pairs, err := parseOrder(text, (s.Height+1)/2)
	return pairs.Paired(s.Height), err
}

func parseOrder(text string, rows int) (Order, error) {
	name, arg, hasArg := strings.Cut(strings.ToLower(strings.TrimSpace(text)), ":")
	n, err := strconv.ParseUint(arg, 10, 64)
	switch {
	case name == "rolling" && !hasArg:
		return Rolling(rows), nil
	case name == "lattice" && !hasArg:
		return Lattice(rows), nil
	case name == "random" && hasArg && err != nil:
		return nil, fmt.Errorf("readout %q: the seed must be a whole number, as in random:7", text)
	case name == "random":
		return Random(rows, n), nil
	case name != "interlaced" && name != "staggered":
		return nil, fmt.Errorf("unknown readout %q; use rolling, interlaced:K, staggered:K, lattice, random[:SEED], FILE.csv or motion:FILE.csv", text)
	case err != nil || n < 1 || n > MaxRows:
		return nil, fmt.Errorf("readout %q: K is the number of sub-images, from 1 to %d, as in %s:3", text, MaxRows, name)
	case name == "interlaced":
		return Interlaced(rows, int(n)), nil
	}
	return Staggered(rows, int(n)), nil
}
