package video

import (
	"math"
	"slices"

	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/recon/internal/neural"
)

// leastContrast keeps the noise of flat regions from being scaled up without end.
const leastContrast = 0.003

// bins holds the samples in bins of one step by 2×2 pixels, eight to a cell of the tracker.
type bins struct {
	count, detail, rough []float32    // sums over the samples in each bin
	near                 []float32    // the mean detail of the samples around it
	still                [3][]float32 // what its four pixels hold, whenever they were seen

	// On the grid of cells:
	light    []float32
	products [5][]float32 // of its slopes: xx, xy, yy, xt, yt

	spare, scratch []float32
}

// measureContrast finds the snapshot's local means and contrast.
func (t *tile) measureContrast() {
	n := len(t.light)
	t.bins.scratch = zeroed(t.bins.scratch, steps*n/4)
	t.mean, t.broad, t.contrast = t.blurred(t.mean, t.light, 2), t.blurred(t.broad, t.light, 6), zeroed(t.contrast, n)
	kernel.Mix2(t.contrast, t.light, t.broad, 1, -1)
	kernel.Multiply(t.contrast, t.contrast, t.contrast)
	blur(t.contrast, t.bins.scratch, t.width, t.height, 6)
	for i, variance := range t.contrast {
		t.contrast[i] = sqrt(variance + leastContrast*leastContrast)
	}
	t.coarse.mean = pool(zeroed(t.coarse.mean, n/16), t.mean, t.width, 4)
	t.coarse.contrast = pool(zeroed(t.coarse.contrast, n/16), t.contrast, t.width, 4)
}

func (t *tile) blurred(old, plane []float32, sigma float64) []float32 {
	dst := append(old[:0], plane...)
	blur(dst, t.bins.scratch, t.width, t.height, sigma)
	return dst
}

// binSamples fills the first 56 channels of the tracker's input: seven for each bin.
func (t *tile) binSamples() {
	b, width, height := &t.bins, t.width/2, t.height/2
	area := width * height
	b.count, b.detail, b.rough = zeroed(b.count, steps*area), zeroed(b.detail, steps*area), zeroed(b.rough, steps*area)
	for i := range b.still {
		b.still[i] = zeroed(b.still[i], area)
	}
	b.spare = t.blurred(b.spare, t.light, 0.7)
	for i, light := range t.light {
		place := i/t.width/2*width + i%t.width/2
		bin, rough := min(int(t.times[i]), steps-1)*area+place, 2*abs(light-b.spare[i])/t.contrast[i]
		b.count[bin]++
		b.detail[bin] += (light - t.mean[i]) / t.contrast[i]
		b.rough[bin] += rough
		b.still[0][place] += (t.mean[i] - t.broad[i]) / t.contrast[i] / 4
		b.still[1][place] += rough / 4
		b.still[2][place] += float32(math.Log(float64(t.contrast[i])/0.04)) / 8
	}
	b.near, b.spare = append(b.near[:0], b.detail...), append(b.spare[:0], b.count...)
	blurClip(b.near, b.scratch, width, height, 1, 1.2)
	blurClip(b.spare, b.scratch, width, height, 1, 1.2)

	t.input.Resize(steps/2, height/2, width/2, neural.TrackerInputs)
	for step := range steps {
		for y := range height {
			for x := range width {
				place := y*width + x
				bin := step*area + place
				b.near[bin] /= b.spare[bin] + 0.01
				*(*[7]float32)(t.input.Cell(step/2, y/2, x/2)[7*(step%2*4+y%2*2+x%2):]) = [7]float32{
					b.count[bin], b.detail[bin], b.rough[bin], 2 * b.near[bin], b.still[0][place], b.still[1][place], b.still[2][place]}
			}
		}
	}
}

// guessMotion fills the last eight channels: the slopes of a blurred clip, and its
// Lucas-Kanade velocity over a small and a large window. Without this start, the
// tracker does not find motion in the time that it is trained for.
func (t *tile) guessMotion() {
	b, in := &t.bins, &t.input
	area := in.Rows * in.Columns
	b.light = zeroed(b.light, in.Steps*area)
	for step, bins := range slices.Collect(slices.Chunk(b.near, 4*area)) {
		for i, detail := range pool(b.scratch[:area], bins, 2*in.Columns, 2) {
			b.light[step/2*area+i] += (t.coarse.mean[i] + t.coarse.contrast[i]*detail) / 2
		}
	}
	motion := func(i int) []float32 { return in.Cell(i/area, i%area/in.Columns, i%in.Columns)[56:] }
	for i := range b.light {
		gain, out := 2/t.coarse.contrast[i%area], motion(i)
		out[0], out[1], out[2] = gain*slope(b.light, i, 1, in.Columns), gain*slope(b.light, i, in.Columns, in.Rows), gain*slope(b.light, i, area, in.Steps)
		out[3] = sqrt(out[0]*out[0] + out[1]*out[1])
	}
	for w, window := range [...]struct{ inTime, inSpace float64 }{{1, 1}, {2, 2.5}} {
		for p, pair := range [...][2]int{{0, 0}, {0, 1}, {1, 1}, {0, 2}, {1, 2}} {
			b.products[p] = zeroed(b.products[p], len(b.light))
			for i := range b.light {
				slopes := motion(i)
				b.products[p][i] = slopes[pair[0]] * slopes[pair[1]] / 4
			}
			blurClip(b.products[p], b.scratch, in.Columns, in.Rows, window.inTime, window.inSpace)
		}
		for i := range b.light {
			xx, xy, yy, xt, yt := b.products[0][i]+0.005, b.products[1][i], b.products[2][i]+0.005, b.products[3][i], b.products[4][i]
			scale := 2 / (xx*yy - xy*xy) // a cell is 4 pixels wide and 2 steps long
			velocity := motion(i)[4+2*w:]
			velocity[0], velocity[1] = clamp((xy*yt-yy*xt)*scale, -6, 6), clamp((xy*xt-xx*yt)*scale, -6, 6)
		}
	}
}

// slope is the central difference along an axis of n places, and one-sided at its ends.
func slope(values []float32, i, stride, n int) float32 {
	before, after := min(i/stride%n, 1), min(n-1-i/stride%n, 1)
	return (values[i+after*stride] - values[i-before*stride]) / float32(before+after)
}

func sqrt(v float32) float32 { return float32(math.Sqrt(float64(v))) }

func abs(v float32) float32 { return math.Float32frombits(math.Float32bits(v) &^ (1 << 31)) }
