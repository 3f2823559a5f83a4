package addrgen

import (
	"cmp"
	"slices"
	"time"
)

// SubImages returns the rows of each sub-image, the earliest read first. A
// sub-image is every K-th row (or pair of rows, under a mosaic), read from top to
// bottom at a steady pace. K is the least that the order allows or, if exposures
// repeat down the rows, the least that also gives each sub-image one exposure.
// Orders without such a pattern, as lattice and random ones are, have none.
func (s *Schedule) SubImages() [][]int {
	group := s.Sensor.Mosaic.Period()
	groups := (len(s.Rows) + group - 1) / group
	most := max(1, groups/2)
	ranks := make([]int, groups)
	for g := range ranks {
		// Rounding up undoes the shift after a last pair that has only one row.
		last := min((g+1)*group, len(s.Rows)) - 1
		ranks[g] = (min(s.Rows[g*group].Slot, s.Rows[last].Slot) + group - 1) / group
	}
	k := 1
	for ; !readsEvery(k, ranks); k++ {
		if k >= most {
			return nil
		}
	}
	for multiple := k; multiple <= most; multiple += k {
		if s.exposuresRepeat(multiple * group) {
			k = multiple
			break
		}
	}

	images := make([][]int, k)
	for row := range s.Rows {
		images[row/group%k] = append(images[row/group%k], row)
	}
	slices.SortFunc(images, func(a, b []int) int { return cmp.Compare(s.Rows[a[0]].Slot, s.Rows[b[0]].Slot) })
	return images
}

// readsEvery reports whether the k sub-images of an order each keep a steady
// pace, save in a short last run, and start one after another, downwards or upwards.
func readsEvery(k int, ranks []int) bool {
	for g := k; g < len(ranks); g++ {
		pace, inShortRun := ranks[g]-ranks[g-k], g >= len(ranks)/k*k
		if pace < 0 || !inShortRun && pace != ranks[k]-ranks[0] {
			return false
		}
	}
	starts := ranks[:min(k, len(ranks))]
	return slices.IsSorted(starts) || slices.IsSortedFunc(starts, func(a, b int) int { return b - a })
}

func (s *Schedule) exposuresRepeat(rows int) bool {
	for row := rows; row < len(s.Rows); row++ {
		if s.Rows[row].Asked != s.Rows[row-rows].Asked {
			return false
		}
	}
	return true
}

// Lags returns the time lags of Table 2 in Gu et al. 2010: within a sub-image,
// which is its skew, and between one sub-image and the next, which for a single
// one is the frame time. Without sub-images, the whole frame counts as one.
func (s *Schedule) Lags() (within, between time.Duration) {
	line := s.Sensor.Timing().Line
	images := s.SubImages()
	switch {
	case s.Sensor.Global && len(images) > 1:
		return 0, 0
	case s.Sensor.Global:
		return 0, s.FrameTime()
	case len(images) < 2:
		return s.Duration(Ticks(len(s.Rows)) * line), s.FrameTime()
	}
	first, second := images[0], images[1]
	top, bottom := s.Rows[first[0]].Close, s.Rows[first[len(first)-1]].Close
	return s.Duration(bottom - top + line), s.Duration(s.Rows[second[0]].Close - top)
}
