package deskew

import (
	"math"

	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// block is how many cells of a line share their taps and their evidence.
const block = 4

// drifts are the degrees of trust that each estimate of the motion is tried with, in
// cells per gap, and the odds given to each beforehand.
var drifts = [...]struct{ cells, odds float32 }{{0.1, 1}, {0.8, 0.6}, {4, 0.4}}

// A guess is the picture under one model, with the evidence against that model in each block.
type guess struct{ light, surprise, vagueness *raster.Image }

// fuse shows the scene at a time. It averages the pictures that the tracks, and no
// motion at all, give under each drift. Each counts, place by place, by how
// likely its model makes the lines that were measured there.
func (p *Plan) fuse(frames []*raster.Raw, tracks []track, time float32, progress func(done float64)) *raster.Image {
	picture := func() *raster.Image { return raster.NewImage(p.width, p.height, 1) }
	blocks := func() *raster.Image { return raster.NewImage(cover(p.width, block*p.period), p.cellRows(), 1) }
	var guesses [len(drifts)]guess
	for i := range guesses {
		guesses[i] = guess{picture(), blocks(), blocks()}
	}
	mean, total := picture(), make([]float64, len(guesses[0].surprise.Pix))
	try := func(m motion, favour *raster.Image) {
		p.guess(&guesses, frames, m, time)
		for i, g := range guesses {
			p.admit(mean, total, g, drifts[i].odds, favour)
			favour = nil // it goes to the least drift alone
		}
	}
	try(p.stillness(), p.rest(blocks(), tracks[len(tracks)-1].motion))
	var carried motion
	for i, t := range tracks {
		progress(float64(i+1) / float64(len(tracks)+1))
		if carried.step != t.step {
			carried = motion{flow.NewField(t.U.Width, t.U.Height), t.step}
		}
		p.carry(carried, t.motion, t.of.when, time)
		try(carried, nil)
	}
	progress(1)
	return mean
}

// rest sets dst to how much better the odds on perfect rest are in each block, and returns it.
// Fine detail at rest looks just like combing, so the lines alone cannot decide;
// but where no motion is found far and wide, rest is by far the likelier.
func (l *layout) rest(dst *raster.Image, m motion) *raster.Image {
	const (
		blocks, lines = 4, 16 // how far around to look
		slow          = 0.1   // cells per gap
		bestOdds      = 1000
	)
	var c course
	for y := range dst.Height {
		c.along(l, m, y)
		for column := range dst.Width {
			at := c.point(l, y, column*block*l.period, min((column+1)*block*l.period, l.width), 0)
			dst.Row(0, y)[column] = slow * slow / (slow*slow + at.u*at.u + at.v*at.v)
		}
	}
	flow.Smooth(dst, blocks, lines)
	for i, share := range dst.Pix {
		dst.Pix[i] = 1 + bestOdds*share*share*share*share
	}
	return dst
}

// guess fills in the picture that a motion gives under each drift.
func (p *Plan) guess(guesses *[len(drifts)]guess, frames []*raster.Raw, m motion, time float32) {
	parallel.Bands(p.cellRows(), 16, func(_, top, bottom int) {
		var (
			c      course
			room   [maxTaps]tap
			models [len(drifts)]kriging
		)
		for y := top; y < bottom; y++ {
			c.along(&p.layout, m, y)
			for column := range guesses[0].surprise.Width {
				from, to := column*block*p.period, min((column+1)*block*p.period, p.width)
				at := c.point(&p.layout, y, from, to, time)
				taps := p.all.nearest(room[:], at)
				for i := range models {
					models[i].solve(taps, drifts[i].cells)
					guesses[i].vagueness.Row(0, y)[column] = models[i].vagueness()
					guesses[i].surprise.Row(0, y)[column] = 0
				}
				for part := range min(p.period, p.height-y*p.period) {
					values, floor := p.sample(frames, taps, part, from, to, at.u)
					for i := range models {
						light, sum := guesses[i].light.Row(0, y*p.period+part)[from:to], float32(0)
						for x := range light {
							value, surprise := models[i].estimate(&values[x])
							light[x], sum = max(value, floor[x]), sum+surprise
						}
						guesses[i].surprise.Row(0, y)[column] += sum
					}
				}
			}
		}
	})
}

// sample returns the light that each tap saw of each pixel of a block, and the least
// that may be made of it.
func (l *layout) sample(frames []*raster.Raw, taps []tap, part, from, to int, u float32) (values [2 * block][maxTaps]float32, floor [2 * block]float32) {
	var spare [2 * (block + 3)]uint16
	for i, t := range taps {
		counts, gain := l.row(frames, t.line, part)
		window, cubic := l.window(counts, spare[:], from, to, u*t.lag)
		for x := range to - from {
			sum := -l.black
			for j, w := range cubic {
				sum += w * float32(window[x+j*l.period])
			}
			nearest := float32(min(window[x+l.period], window[x+2*l.period])) - l.black
			least := gain * (nearest - undershoot*abs(nearest))
			values[x][i] = max(gain*sum, least)
			if i == 0 || least < floor[x] {
				floor[x] = least
			}
		}
	}
	return values, floor
}

// admit adds a guess to the running mean. A Gaussian model whose contrast is unknown
// has a likelihood that is a power of its surprise times its variance.
func (p *Plan) admit(mean *raster.Image, total []float64, g guess, odds float32, favour *raster.Image) {
	// Neighbouring blocks share their taps, so the power is less than their number would suggest.
	const power = 1.5
	const blocks, lines = 2, 6 // how far evidence reaches
	flow.Smooth(g.surprise, blocks, lines)
	flow.Smooth(g.vagueness, blocks, lines)
	parallel.Rows(g.surprise.Height, func(y int) {
		vagueness, total := g.vagueness.Row(0, y), total[y*g.surprise.Width:]
		for column, surprise := range g.surprise.Row(0, y) {
			weight := float64(odds) * math.Exp(-power*(math.Log(float64(surprise)+1e-10)+float64(vagueness[column])))
			if favour != nil {
				weight *= float64(favour.Row(0, y)[column])
			}
			total[column] += weight
			share := float32(weight / total[column])
			from, to := column*block*p.period, min((column+1)*block*p.period, p.width)
			for row := y * p.period; row < min((y+1)*p.period, p.height); row++ {
				out := mean.Row(0, row)[from:to]
				for x, light := range g.light.Row(0, row)[from:to] {
					out[x] += share * (light - out[x])
				}
			}
		}
	})
}
