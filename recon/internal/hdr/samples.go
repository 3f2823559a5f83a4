package hdr

import (
	"image"
	"math"

	"github.com/rowcam/rowcam/internal/kernel"
)

// line holds the samples of one colour in one row of a tile. Under a mosaic,
// those of the row's other colour have no weight.
type line struct {
	blur
	at      int       // index of the first sample in the tile's colour planes
	value   []float32 // light, divided by the exposure
	weight  []float32 // one over the variance
	clipped []clipped
}

// clipped is a sample that only says that the light was at least level.
type clipped struct {
	x               int
	level, variance float32
}

const (
	// padding is the room that scatter needs at each end of a row.
	padding = 3
	// How far, as a share of their light, samples may stray from a model of steady
	// motion. The longer rows have more time to.
	anchorMisfit, longerMisfit = 0.015, 0.03
	// distrust turns a ghost's size into a standard deviation. It is large, since a
	// ghost's errors do not average out.
	distrust = 10
	// softness is the share of the prior's variance that blurs the level of clipping.
	softness = 0.05
)

// loadSamples lists the samples that see nothing beyond the tile.
func (t *tile) loadSamples(v velocity) {
	f, period := t.frame, t.mosaic.Period()
	inside := t.area.Intersect(image.Rect(0, 0, f.light.Width, f.light.Height))
	t.lines = t.lines[:0]
	t.samples = zeros(t.samples, 2*period*t.size)
	spare := t.samples
	for y := inside.Min.Y; y < inside.Max.Y; y++ {
		if x, y := v.reach(f.rows[y].windows); max(x, y) > farthest {
			continue
		}
		b := newBlur(v, f.rows[y].windows)
		seen := b.within(t.area.Inset(1))
		from, to := max(seen.Min.X, inside.Min.X), min(seen.Max.X, inside.Max.X)
		if y < seen.Min.Y || y >= seen.Max.Y || from >= to {
			continue
		}
		for phase := range period {
			n := to - from
			l := line{blur: b, at: f.mosaic.Channel(from+phase, y)*t.size + t.index(from, y), value: spare[:n], weight: spare[n : 2*n]}
			spare = spare[2*n:]
			t.weigh(&l, from, y, phase)
			t.lines = append(t.lines, l)
		}
	}
}

// weigh fills in a line that starts at (left, y), from its sample phase on.
func (t *tile) weigh(l *line, left, y, phase int) {
	r, noise := t.rows[y], t.noise
	light, clip, perGain := t.light.Row(0, y)[left:], noise.Clip(), 1/r.gain
	misfit := float32(anchorMisfit)
	var doubts []float32
	if r.class > 0 {
		misfit = longerMisfit
		if t.doubts != nil && len(t.doubts[r.class].Pix) > 0 {
			m := t.doubts[r.class]
			doubts = m.Row(0, min(y/2, m.Height-1))
		}
	}
	for x := phase; x < len(l.value); x += t.mosaic.Period() {
		value := light[x] * perGain
		variance := (noise.Variance(light[x])+1e-9)*perGain*perGain + misfit*misfit*value*value
		if doubts != nil {
			doubt := distrust * doubts[min((left+x)/2, len(doubts)-1)]
			variance += doubt * doubt
		}
		l.value[x], l.weight[x] = value, 1/variance
		if light[x] >= clip {
			l.clipped = append(l.clipped, clipped{x, value, variance})
		}
	}
}

// imagineClipped turns each clipped sample into an ordinary one, which pushes the
// present picture as the knowledge that it is brighter does: hard from below the
// level, and gently from just above it. The softness is the picture's own
// uncertainty, so the result tends to the mean of what is possible, not its edge.
func (t *tile) imagineClipped(colors []float32) {
	for i := range t.lines {
		l := &t.lines[i]
		if len(l.clipped) == 0 {
			continue
		}
		seen := t.row[padding:][:len(l.value)]
		l.gather(seen, colors, l.at, t.stride)
		for _, c := range l.clipped {
			variance := c.variance + softness/t.firmness[l.at%t.size+c.x]
			spread := float32(math.Sqrt(float64(variance)))
			z := (seen[c.x] - c.level) / spread
			// The inverse Mills ratio φ(z)/Φ(z), by a rough fit, and its slope.
			root := float32(math.Sqrt(float64(z*z + 2.55)))
			push := (root - z) / 2
			if z > 0 {
				push /= 1 + z*z*z*z/4
			}
			slope := min(1, push*(root+z)/2+1e-6)
			l.weight[c.x], l.value[c.x] = slope/variance, seen[c.x]+spread*push/slope
		}
	}
}

// spread adds to the colour planes the transposed blur of each line's weights
// times the values that fill supplies.
func (t *tile) spread(colors []float32, fill func(dst []float32, l *line)) {
	for i := range t.lines {
		l := &t.lines[i]
		padded := t.row[:len(l.value)+2*padding]
		values := padded[padding:][:len(l.value)]
		fill(values, l)
		kernel.Multiply(values, values, l.weight)
		clear(padded[:padding])
		clear(padded[padding+len(values):])
		l.scatter(colors, padded, l.at, t.stride)
	}
}
