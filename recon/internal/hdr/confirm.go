package hdr

import (
	"math"
	"slices"

	"github.com/rowcam/rowcam/internal/parallel"
)

const (
	// Velocities are the same if they shift the longest rows to within this many pixels.
	sameShift = 0.15
	// falseShift is the most pixels of shift that aliasing feigns.
	falseShift = 2
	// outlier is the most that one sample adds to a cost: five standard deviations.
	outlier = 25
)

// confirm tries simpler explanations of each tile: that it moves with the rest of
// the frame, or not at all. Comparing sub-images mistakes fine level lines, which
// alias, for a pixel or so of motion; the full model does not.
func (f *frame) confirm(motion shake) {
	var lag float64
	for _, r := range f.rows {
		lag = max(lag, math.Abs(r.windows[0].middle()))
	}
	apart := func(a, b velocity) float64 { return lag * math.Hypot(a.x-b.x, a.y-b.y) }
	usual := median(motion.velocities)
	tiles := make([]tile, parallel.Workers())
	parallel.Bands(motion.tiles(), 1, func(worker, i, _ int) {
		own := motion.velocities[i]
		var candidates []velocity
		for _, v := range [...]velocity{{}, usual, own} {
			novel := !slices.ContainsFunc(candidates, func(c velocity) bool { return apart(c, v) < sameShift })
			if novel && (apart(v, own) < falseShift || v == usual) {
				candidates = append(candidates, v)
			}
		}
		motion.velocities[i] = candidates[0]
		if len(candidates) == 1 {
			return
		}
		t, least := &tiles[worker], math.Inf(1)
		t.frame = f
		for _, v := range candidates {
			t.solve(motion.tile(i), v, sketchy)
			if cost := t.cost(); cost < least {
				motion.velocities[i], least = v, cost
			}
		}
	})
}

func median(velocities []velocity) velocity {
	xs, ys := make([]float64, len(velocities)), make([]float64, len(velocities))
	for i, v := range velocities {
		xs[i], ys[i] = v.x, v.y
	}
	slices.Sort(xs)
	slices.Sort(ys)
	low, high := (len(xs)-1)/2, len(xs)/2
	return velocity{(xs[low] + xs[high]) / 2, (ys[low] + ys[high]) / 2}
}

// cost returns what the solver minimises, over the tile's core.
func (t *tile) cost() float64 {
	cost, colors := t.strain(), t.toColors(t.x)
	for i := range t.lines {
		l := &t.lines[i]
		at := l.at % t.size
		left, y := t.area.Min.X+at%t.stride, t.area.Min.Y+at/t.stride
		if y < t.core.Min.Y || y >= t.core.Max.Y {
			continue
		}
		seen := t.row[padding:][:len(l.value)]
		l.gather(seen, colors, l.at, t.stride)
		var sum float32
		for x := max(t.core.Min.X-left, 0); x < min(t.core.Max.X-left, len(seen)); x++ {
			misfit := seen[x] - l.value[x]
			sum += min(l.weight[x]*misfit*misfit, outlier)
		}
		cost += float64(sum)
	}
	return cost
}
