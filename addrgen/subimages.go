package addrgen

import (
	"cmp"
	"slices"
	"time"
)

// SubImages returns the rows of each sub-image, the earliest read first. A
// sub-image is every K-th row (or pair of rows, under a mosaic), read from top
// to bottom at a steady pace; K is the least that gives each sub-image one exposure
// too or, failing that, the least. An order without such a pattern has none.
func (s *Schedule) SubImages() [][]int {
	group := s.Sensor.Mosaic.Period()
	k := s.leastPattern(group, true)
	if k == 0 {
		k = s.leastPattern(group, false)
	}
	if k == 0 {
		return nil
	}
	images := make([][]int, k)
	for row := range s.Rows {
		images[row/group%k] = append(images[row/group%k], row)
	}
	slices.SortFunc(images, func(a, b []int) int { return cmp.Compare(s.Rows[a[0]].Slot, s.Rows[b[0]].Slot) })
	return images
}

// leastPattern returns the least K that splits the groups of rows into
// sub-images of two groups or more, or 0.
func (s *Schedule) leastPattern(group int, sameExposure bool) int {
	groups := (len(s.Rows) + group - 1) / group
	// Rounding up undoes the shift after a last pair that has only one row.
	rank := func(g int) int {
		last := min((g+1)*group, len(s.Rows)) - 1
		return (min(s.Rows[g*group].Slot, s.Rows[last].Slot) + group - 1) / group
	}
	repeats := func(k int) bool {
		for g := k; g < groups; g++ {
			pace, inShortRun := rank(g)-rank(g-k), g >= groups/k*k
			if pace < 0 || !inShortRun && pace != rank(k)-rank(0) ||
				sameExposure && s.Rows[g*group].Asked != s.Rows[(g-k)*group].Asked {
				return false
			}
		}
		return true
	}
	for k := 1; k <= max(1, groups/2); k++ {
		if repeats(k) {
			return k
		}
	}
	return 0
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
