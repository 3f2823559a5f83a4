package deskew

import "math"

// A line is one row of cells of one frame.
type line struct {
	y, frame int
	time     float32
}

// A group is a set of lines, from top to bottom.
type group struct {
	lines       []line
	first       []int     // for each height, and one more, the first line at or below it
	when        []float32 // for each height, the trend of the lines' times there
	start, stop float32   // the earliest and the latest time
}

// trendRadius is long enough to average the times of a random order, and short
// enough to follow an order that differs from one part of the frame to another.
const trendRadius = 48

func newGroup(lines []line, height int) *group {
	g := &group{lines: lines, first: make([]int, height+1), when: make([]float32, height), start: lines[0].time, stop: lines[0].time}
	for _, l := range lines {
		g.start, g.stop = min(g.start, l.time), max(g.stop, l.time)
		g.first[l.y+1]++
	}
	for y := range height {
		g.first[y+1] += g.first[y]
	}
	for y := range g.when {
		near, weights := g.fit(float64(y), trendRadius)
		for i, l := range near {
			g.when[y] += weights[i] * l.time
		}
	}
	return g
}

// fit returns the lines around a height, and the weights that make of their values
// the value there of a straight line fitted to them. The radius grows until it
// reaches lines on both sides.
func (g *group) fit(y, radius float64) (near []line, weights []float32) {
	index := func(y float64) int { return g.first[min(max(int(math.Ceil(y)), 0), len(g.first)-1)] }
	next := index(y)
	for _, l := range g.lines[max(next-1, 0):min(next+1, len(g.lines))] {
		radius = max(radius, math.Abs(float64(l.y)-y)+1)
	}
	near = g.lines[index(y-radius+1e-6):index(y+radius)]
	var n, sum, squares float64
	for _, l := range near {
		d := float64(l.y) - y
		w := radius - math.Abs(d)
		n, sum, squares = n+w, sum+w*d, squares+w*d*d
	}
	// Lines at one height have no slope; the small constant then leaves their mean.
	mean := sum / n
	spread := squares/n - mean*mean + 1e-6
	weights = make([]float32, len(near))
	for i, l := range near {
		d := float64(l.y) - y
		weights[i] = float32((radius - math.Abs(d)) / n * (1 - mean*(d-mean)/spread))
	}
	return near, weights
}

// split parts a group into the lines that come before its trend and those that come
// after it. Lines on the trend, like the middle of three sub-images, join neither.
func (g *group) split() (early, late []line) {
	var spread float32
	for _, l := range g.lines {
		spread += abs(l.time-g.when[l.y]) / float32(len(g.lines))
	}
	for _, l := range g.lines {
		if lag := l.time - g.when[l.y]; lag < -spread/4 {
			early = append(early, l)
		} else if lag > spread/4 {
			late = append(late, l)
		}
	}
	return early, late
}

// shift counts the group's times from origin, in the given unit.
func (g *group) shift(origin, unit float32) {
	for i := range g.lines {
		g.lines[i].time = (g.lines[i].time - origin) / unit
	}
	for y := range g.when {
		g.when[y] = (g.when[y] - origin) / unit
	}
	g.start, g.stop = (g.start-origin)/unit, (g.stop-origin)/unit
}
