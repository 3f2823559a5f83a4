package hdr

import (
	"slices"
	"sort"

	"github.com/rowcam/rowcam/internal/develop"
)

// between returns the listed rows on each side of y, and y's place from the one
// to the other. Beyond the list's ends, both are the nearest.
func between(rows []int, y float64) (above, below int, part float64) {
	i := sort.Search(len(rows), func(i int) bool { return float64(rows[i]) > y })
	above, below = rows[max(i-1, 0)], rows[min(i, len(rows)-1)]
	if above < below {
		part = (y - float64(above)) / float64(below-above)
	}
	return above, below, part
}

// zeros returns n zeros, in buffer's memory if it has room.
func zeros(buffer []float32, n int) []float32 {
	buffer = slices.Grow(buffer[:0], n)[:n]
	clear(buffer)
	return buffer
}

// soften filters a flat plane in place by 1 2 1, once for each distance between the taps.
func soften(plane, scratch []float32, stride int, distances ...int) {
	for _, distance := range distances {
		develop.Soften(plane, plane, scratch, stride, distance)
	}
}
