package deskew

import "math"

// maxTaps is the most lines that one pixel is interpolated from.
const maxTaps = 6

// velocity is in cells per gap.
type velocity struct{ u, v float32 }

// A tap is a line as a moving point sees it.
type tap struct {
	line     line
	lag      float32 // from the instant shown to the line's time
	miss     float32 // how far below the point the line then lies
	distance float32 // squared, in height and time together
	outside  bool    // the point is then beyond the line's ends
}

// A point is a place in the picture, on the move.
type point struct {
	y           int
	left, right float32 // its distances from the picture's sides
	time        float32
	velocity
}

// nearest fills taps with the lines that pass closest to p, the closest first. It
// returns fewer only if the group has fewer.
func (g *group) nearest(taps []tap, p point) []tap {
	const (
		lagCost     = 4   // a lag of one gap is as bad as missing by two cells
		outsideCost = 100 // and leaving the picture as missing by ten
	)
	want, height := len(taps), len(g.when)
	a, b := p.v*(g.start-p.time), p.v*(g.stop-p.time)
	top, bottom := min(max(p.y+int(min(a, b)), 0), height), min(max(p.y+int(max(a, b))+1, 0), height)
	n := 0
	for _, l := range g.lines[max(g.first[top]-want, 0):min(g.first[bottom]+want, len(g.lines))] {
		lag := l.time - p.time
		miss, across := float32(l.y-p.y)-p.v*lag, p.u*lag
		distance := miss*miss + lagCost*lag*lag
		outside := across < -p.left-1 || across > p.right+1
		if outside {
			distance += outsideCost
		}
		if n < want {
			n++
		} else if distance >= taps[n-1].distance {
			continue
		}
		i := n - 1
		for ; i > 0 && taps[i-1].distance > distance; i-- {
			taps[i] = taps[i-1]
		}
		taps[i] = tap{l, lag, miss, distance, outside}
	}
	return taps[:n]
}

// variogram models how much a picture differs between two places, given their
// squared distance: smoothly within a cell, as optics make it, and in proportion beyond.
func variogram(squared float32) float32 { return sqrt(squared+1) - 1 + 0.1*sqrt(squared) }

// kriging is the best linear estimate of a point from its taps. It works on the
// differences between the first tap and each of the others, so that it needs no mean.
type kriging struct {
	n int // differences
	// The Cholesky factor of the differences' covariance, with its diagonal inverted.
	factor [maxTaps - 1][maxTaps - 1]float32
	// What each whitened difference adds to the estimate.
	gain [maxTaps - 1]float32
}

// solve models the taps as samples of one picture, in which time counts as distance:
// drift is how many cells the point may stray from its path in a gap. Without drift
// the lines are woven together; with much, only the most recent ones count.
func (k *kriging) solve(taps []tap, drift float32) {
	const noise, outside = 0.01, 10 // variances, on the variogram's scale
	apart := func(miss, lag float32) float32 { return variogram(miss*miss + drift*drift*lag*lag) }
	first, others := &taps[0], taps[1:]
	toPoint := apart(first.miss, first.lag)
	var toFirst [maxTaps - 1]float32
	k.n = len(others)
	for i := range others {
		a, row := &others[i], &k.factor[i]
		toFirst[i] = apart(a.miss-first.miss, a.lag-first.lag)
		variance := 2 * (toFirst[i] + noise)
		if a.outside {
			variance += outside
		}
		gain := toFirst[i] + toPoint + noise - apart(a.miss, a.lag)
		for j := range i {
			sum := toFirst[i] + toFirst[j] + noise - apart(a.miss-others[j].miss, a.lag-others[j].lag)
			for m := range j {
				sum -= row[m] * k.factor[j][m]
			}
			row[j] = sum * k.factor[j][j]
			variance -= row[j] * row[j]
			gain -= row[j] * k.gain[j]
		}
		row[i] = 1 / sqrt(max(variance, noise))
		k.gain[i] = gain * row[i]
	}
}

// weights returns each tap's share in the estimate. They sum to 1.
func (k *kriging) weights() (w [maxTaps]float32) {
	w[0] = 1
	for i := k.n - 1; i >= 0; i-- {
		sum := k.gain[i]
		for j := i + 1; j < k.n; j++ {
			sum -= k.factor[j][i] * w[j+1]
		}
		w[i+1] = sum * k.factor[i][i]
		w[0] -= w[i+1]
	}
	return w
}

// estimate returns the point's value, given those of its taps, and how much they
// surprise the model: the sum of the squares of their whitened differences.
func (k *kriging) estimate(values *[maxTaps]float32) (value, surprise float32) {
	var white [maxTaps - 1]float32
	value = values[0]
	for i := range k.n {
		row := &k.factor[i]
		e := values[i+1] - values[0]
		for j := range i {
			e -= row[j] * white[j]
		}
		e *= row[i]
		white[i] = e
		value += e * k.gain[i]
		surprise += e * e
	}
	return value, surprise
}

// vagueness returns the logarithm of the variance that the model allows each
// difference. It is what a model pays for being hard to surprise.
func (k *kriging) vagueness() float32 {
	product := 1.0
	for i := range k.n {
		product *= float64(k.factor[i][i])
	}
	return float32(-2 * math.Log(product) / float64(max(k.n, 1)))
}
