// Package strobe measures the bands that a blinking light leaves on a rolling shutter.
//
// Each row averages a square wave over its exposure, so down the frame the light
// follows a trapezoid. Its period in rows gives the line time, and the length of its
// slopes the exposure. The scene multiplies it, but changes little from one row to
// the next in most columns; so what is fitted is the usual ratio of neighbouring rows.
package strobe

import (
	"cmp"
	"math"
	"slices"

	"github.com/rowcam/rowcam/raster"
)

// blocks holds the light of a frame, summed over a few columns at a time so that
// dark parts rise above their noise. A block with a clipped pixel is NaN.
type blocks struct {
	rows    [][]float64
	lag     int     // from a row to the next with the same colours
	grain   float64 // the least noise of a block, that of rounding to counts
	clipped float64 // the share of blocks
}

func newBlocks(raw *raster.Raw) *blocks {
	const most = 96
	size := max(raw.Width/most, min(4, raw.Width/strips))
	count, limit := raw.Width/size, uint16(raw.White()-(raw.White()-raw.BlackLevel)/50)
	b := &blocks{lag: raw.Mosaic.Period(), grain: math.Sqrt(float64(size) / 12)}
	for y := range raw.Height {
		sums := make([]float64, count)
		for i := range sums {
			pixels := raw.Row(y)[i*size : (i+1)*size]
			for _, v := range pixels {
				sums[i] += float64(int(v) - raw.BlackLevel)
			}
			if slices.Max(pixels) >= limit {
				sums[i], b.clipped = math.NaN(), b.clipped+1/float64(count*raw.Height)
			}
		}
		b.rows = append(b.rows, sums)
	}
	return b
}

// pair compares a row with the next that has the same colours.
type pair struct {
	share float64 // of their light, the lower row's
	doubt float64 // how far that may be off; infinite if the rows show nothing
}

// profile compares the rows in the blocks that are chosen.
func (b *blocks) profile(chosen func(block, of int) bool) *profile {
	p := &profile{pairs: make([]pair, len(b.rows)-b.lag), lag: b.lag}
	var votes []vote
	for y := range p.pairs {
		votes = votes[:0]
		for i, upper := range b.rows[y] {
			if lower := b.rows[y+b.lag][i]; upper+lower > 0 && chosen(i, len(b.rows[y])) {
				votes = append(votes, vote{lower / (upper + lower), math.Sqrt(upper + lower)})
			}
		}
		p.pairs[y] = b.elect(votes)
	}
	return p
}

type vote struct{ share, weight float64 }

// elect takes the mean of the middle half of the votes, which leaves out the scene's edges.
func (b *blocks) elect(votes []vote) pair {
	if len(votes) < 3 {
		return pair{0.5, math.Inf(1)}
	}
	slices.SortFunc(votes, func(a, b vote) int { return cmp.Compare(a.share, b.share) })
	var total float64
	for _, v := range votes {
		total += v.weight
	}
	var below, mean, low, high float64
	for _, v := range votes {
		if below <= total/4 {
			low = v.share
		}
		if below < total*3/4 {
			high = v.share
		}
		mean += v.share * max(0, min(below+v.weight, total*3/4)-max(below, total/4)) / (total / 2)
		below += v.weight
	}
	// Neighbouring blocks see the same things, so more of them help little.
	light := math.Pow(total/float64(len(votes)), 2)
	return pair{mean, math.Hypot(high-low, b.grain/light) / 4}
}
