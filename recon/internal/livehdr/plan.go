package livehdr

import (
	"math"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/internal/kernel"
)

const (
	// A pixel's weight fades to nothing between these shares of full scale.
	// Sensors bend and clip a little below their white level.
	fadeFrom, clipAt = 0.85, 0.97
	// knee is the light, as a share of the shortest exposure's full scale, at
	// which a row's own detail counts as much as its quietest neighbour. Under a
	// mosaic the neighbours are twice as far away, and the knee is half as high.
	knee = 0.07
	// besideShare is the weight of the adjacent rows in bright places, where the row's own is 1.
	besideShare = 0.15
	// alike is the ratio within which two exposures count as the same.
	alike = 1.3
	// reach is how many rows away a much shorter exposure is looked for.
	reach = 16
)

// A recipe says which raw rows make one merged row, and how.
type recipe struct {
	rows [5]int
	taps [5]kernel.Tap
}

// A column lists the exposures of the rows that share one row's colours, from the top.
type column []float64

// plan returns every row's recipe, in old's memory.
func plan(old []recipe, s *addrgen.Schedule) []recipe {
	recipes := append(old[:0], make([]recipe, len(s.Rows))...)
	levels, period := develop.LevelsOf(&s.Sensor), s.Sensor.Mosaic.Period()
	shortest := s.Rows[0].Exposure()
	for _, row := range s.Rows {
		shortest = min(shortest, row.Exposure())
	}
	for phase := range period {
		var c column
		for y := phase; y < len(s.Rows); y += period {
			c = append(c, float64(s.Rows[y].Exposure())/float64(shortest))
		}
		for at := range c {
			r := c.recipe(at, levels, knee/float32(period))
			for k := range r.rows {
				r.rows[k] = r.rows[k]*period + phase
			}
			recipes[at*period+phase] = r
		}
	}
	return recipes
}

func (c column) recipe(at int, levels develop.Levels, knee float32) recipe {
	r := recipe{rows: [5]int{at, at - 1, at + 1, c.outer(at, -1), c.outer(at, 1)}}
	shortest, longest := c[at], c[at]
	for _, row := range r.rows {
		if c.has(row) {
			shortest, longest = min(shortest, c[row]), max(longest, c[row])
		}
	}
	span, spacing := levels.White-levels.Black, c.spacing(at)
	for k, row := range r.rows {
		if !c.has(row) {
			r.rows[k] = at // with no weight
			continue
		}
		exposure, distance := c[row], math.Abs(float64(row-at))
		// A tent as wide as the pattern interpolates each exposure's rows linearly.
		// Rows of another exposure always count a little, in case the rest clip.
		tent := max(0, 1-distance/spacing)
		if tent == 0 && exposure*alike < c[at] {
			tent = 1e-3 / distance
		}
		// Read noise calls for the square of the exposure, and photon noise for its first power.
		share := exposure / longest
		t := kernel.Tap{Gain: 1 / (span * float32(exposure)), Dark: float32(tent * share * math.Sqrt(share)), LeastRoom: 1e-12}
		t.Offset = -levels.Black * t.Gain
		if distance == 0 {
			t.Bright = 1 / (knee * knee)
		} else if distance == 1 && spacing > 1 {
			t.Bright = besideShare / (knee * knee)
		}
		if exposure < shortest*alike {
			// Even clipped, the shortest exposure is the best that is known.
			t.LeastRoom = (clipAt - fadeFrom) * span
		}
		r.taps[k] = t
	}
	return r
}

func (c column) has(row int) bool { return row >= 0 && row < len(c) }

// outer returns the second row from at in a direction, unless the five nearest
// all have a longer exposure than a row beyond them. Then it returns that row.
func (c column) outer(at, direction int) int {
	best, shortest := at+2*direction, math.Inf(1)
	for _, exposure := range c[max(at-2, 0):min(at+3, len(c))] {
		shortest = min(shortest, exposure)
	}
	for row := at + 3*direction; c.has(row) && (row-at)*direction <= reach; row += direction {
		// Only a step counts: a metered frame's exposures change gradually, and far rows are no stand-in there.
		if c[row]*alike < shortest && c[row]*alike < c[row-direction] {
			best, shortest = row, c[row]
		}
	}
	return best
}

// spacing returns how far apart rows of like exposure lie around at: from 1, where all are alike, to 3.
func (c column) spacing(at int) float64 {
	const widest = 3
	spacing := 1
	for row := max(at-2, 0); row <= at+1; row++ {
		gap := 1
		for gap < widest && c.has(row+gap) && max(c[row]/c[row+gap], c[row+gap]/c[row]) > alike {
			gap++
		}
		spacing = max(spacing, gap)
	}
	return float64(spacing)
}
