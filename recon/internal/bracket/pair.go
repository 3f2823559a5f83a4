package bracket

import (
	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// significant is the square of the standard deviations beyond which a coefficient is no noise.
const significant = 2.7 * 2.7

// Pair fuses a sharp, noisy frame with a blurred, quiet one. Its result is as Merge's.
//
// As in Tico and Pulli 2009, the sharp frame is believed where the two differ by more than
// its noise, and the quiet one elsewhere. That is judged for each coefficient of overlapping
// cosine transforms, since shake blurs only the detail that lies across its path. A first
// pass chooses outright; a second weighs the frames by what the first found.
func Pair(sharp, quiet Frame, sensor *addrgen.Sensor) *raster.Image {
	unit := min(sharp.sensitivity(), quiet.sensitivity())
	p := pair{sharp: load(sharp, sensor, unit), quiet: load(quiet, sensor, unit)}
	warped := like(p.quiet.light, p.quiet.light.Channels)
	flow.Warp(warped, p.quiet.light, new(aligner).field(p.sharp, p.quiet), 1)
	p.quiet.light = warped
	return interleave(p.pass(p.pass(nil)), sensor)
}

type pair struct{ sharp, quiet shot }

// pass fuses every block, and blends the blocks. The pilot is nil, or the first pass's result.
func (p *pair) pass(pilot *raster.Image) *raster.Image {
	sum, total := like(p.sharp.light, p.sharp.light.Channels), like(p.sharp.light, 1)
	// Bands of rows take turns, so that no two at work touch.
	const bandHeight = 4 * blockSize
	for turn := range 2 {
		parallel.Rows((sum.Height+blockSize)/(2*bandHeight)+1, func(band int) {
			top := (2*band+turn)*bandHeight - blockSize + blockStep
			for y := top; y < min(top+bandHeight, sum.Height); y += blockStep {
				for x := blockStep - blockSize; x < sum.Width; x += blockStep {
					var b block
					weight := p.fuse(&b, pilot, x, y)
					b.addTo(sum, total, x, y, weight)
				}
			}
		})
	}
	for i := range sum.Pix {
		sum.Pix[i] /= total.Pix[i%len(total.Pix)]
	}
	return sum
}

// fuse sets b to the coefficients of the block at (x, y), and returns the inverse of the noise that is left in them.
func (p *pair) fuse(b *block, pilot *raster.Image, x, y int) float32 {
	var quiet, guess block
	level := b.take(p.sharp.light, x, y)
	sharpNoise, quietNoise := p.sharp.noise.Variance(level), p.quiet.noise.Variance(quiet.take(p.quiet.light, x, y))
	if pilot != nil {
		guess.take(pilot, x, y)
	}
	left := min(sharpNoise, quietNoise)
	for c := range p.sharp.light.Channels {
		for i, s := range &b[c] {
			q, g := quiet[c][i], guess[c][i]
			var blur float32 // what the quiet frame is off by, squared
			if pilot != nil {
				blur = (g - q) * (g - q)
			} else if d := (s - q) * (s - q); d > significant*(sharpNoise+quietNoise) {
				blur = d
			}
			share := sharpNoise / (sharpNoise + quietNoise + blur)
			value, noise := s+share*(q-s), sharpNoise*(1-share)

			var keep float32
			switch {
			case i == 0:
				keep = 1
			case pilot != nil:
				keep = g * g / (g*g + noise)
			case value*value > significant*noise:
				keep = 1
			}
			b[c][i], left = keep*value, left+keep*keep*noise
		}
	}
	return 1 / left
}
