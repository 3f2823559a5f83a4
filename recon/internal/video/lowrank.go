package video

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

const (
	lowRankSide, lowRankOverlap = 64, 8 // of a block, on all three axes
	lowRankRounds               = 60
	// rankWeight weighs the nuclear norms against total variation. A nuclear norm
	// grows as the root of a block's size, so this is for each root of a sample.
	rankWeight = 0.02
	// The steps of the iteration converge if their product is under 1/15: 4 for each difference, 1 for each unfolding.
	primalStep, dualStep = 0.03, 2.2
)

// variationWeights weigh differences in time, down and across.
var variationWeights = [3]float32{2, 1, 1}

// LowRank is low-rank tensor completion with total variation (LRTC-TV; Li, Ye
// and Xu 2017). Of all clips that hold the samples, it seeks the one with the
// least total variation plus nuclear norms of its three unfoldings.
//
// That is their convex model, LRTC-TV-I. Vera et al. used LRTC-TV-II, which puts
// the nuclear norms on Tucker factors instead. The solver is Chambolle and
// Pock's, on overlapping blocks, starting from the nearest neighbours.
func LowRank(s *Samples, frames []*raster.Image, progress func(float64)) {
	runs, down, across := cut(len(frames), lowRankSide, lowRankOverlap), cut(s.Height, lowRankSide, lowRankOverlap), cut(s.Width, lowRankSide, lowRankOverlap)
	blocks := make([]block, min(parallel.Workers(), maxWorkers, len(across)))
	for i := range len(runs) * len(down) {
		run, rows := runs[i/len(down)], down[i%len(down)]
		for batch := range slices.Chunk(across, len(blocks)) {
			parallel.Bands(len(batch), 1, func(_, j, _ int) {
				blocks[j].load(s, len(frames), run, rows, batch[j])
				blocks[j].complete()
			})
			for j, columns := range batch {
				blocks[j].addTo(frames, run, rows, columns)
			}
		}
		progress(float64(i+1) / float64(len(runs)*len(down)))
	}
}

// block is a part of the clip, and the state of the iteration on it.
type block struct {
	size        [3]int // frames, rows, columns
	clip, ahead []float32
	known       []int
	light       []float32 // of the known
	// The dual variables of each axis, stored with that axis outermost.
	slopes, unfoldings [3][]float32
	pull, scratch      []float32
}

func (b *block) load(s *Samples, frames int, run, rows, columns extent) {
	b.size = [3]int{len(run.weights), len(rows.weights), len(columns.weights)}
	area := b.size[1] * b.size[2]
	for _, p := range []*[]float32{&b.clip, &b.ahead, &b.pull, &b.scratch,
		&b.slopes[0], &b.slopes[1], &b.slopes[2], &b.unfoldings[0], &b.unfoldings[1], &b.unfoldings[2]} {
		*p = zeroed(*p, b.size[0]*area)
	}
	b.known, b.light = b.known[:0], b.light[:0]
	part := &Samples{raster.NewImage(b.size[2], b.size[1], 1), make([]uint16, area), b.size[0]}
	for i := range area {
		pixel := (rows.start+i/part.Width)*s.Width + columns.start + i%part.Width
		f := s.frameOf(pixel, frames) - run.start
		part.Pix[i], part.Turn[i] = s.Pix[pixel], uint16(min(max(f, 0), b.size[0]-1))
		if f == int(part.Turn[i]) {
			b.known, b.light = append(b.known, f*area+i), append(b.light, part.Pix[i])
		}
	}
	start := make([]*raster.Image, b.size[0])
	for f := range start {
		start[f] = &raster.Image{Pix: b.clip[f*area:][:area], Width: part.Width, Height: part.Height, Channels: 1}
	}
	Nearest(part, start, func(float64) {})
}

func (b *block) complete() {
	radius := rankWeight * math.Sqrt(float64(len(b.clip)))
	// Nuclear norms pull towards zero, so zero is put at the mean.
	mean := sum(b.clip) / float32(len(b.clip))
	kernel.Scale(b.clip, b.clip, 1, -mean)
	defer kernel.Scale(b.clip, b.clip, 1, mean)
	copy(b.ahead, b.clip)
	for range lowRankRounds {
		clear(b.pull)
		for axis, n := range b.size {
			stride := len(b.clip) / n
			slopes, unfolding := b.slopes[axis][:len(b.clip)-stride], b.unfoldings[axis]
			kernel.AddScaled(slopes, b.ahead[stride:], dualStep)
			kernel.AddScaled(slopes, b.ahead, -dualStep)
			kernel.Limit(slopes, slopes, -variationWeights[axis], variationWeights[axis])
			kernel.AddScaled(b.pull[stride:], slopes, 1)
			kernel.AddScaled(b.pull[:len(slopes)], slopes, -1)

			kernel.AddScaled(unfolding, b.ahead, dualStep)
			limitSingularValues(unfolding, b.scratch, n, radius)
			kernel.AddScaled(b.pull, unfolding, 1)

			// Bring the next axis outermost. After all three, the order is as it was.
			b.ahead, b.scratch = transpose(b.scratch, b.ahead, n), b.ahead
			b.pull, b.scratch = transpose(b.scratch, b.pull, n), b.pull
		}
		copy(b.ahead, b.clip)
		kernel.AddScaled(b.clip, b.pull, -primalStep)
		for i, at := range b.known {
			b.clip[at] = b.light[i] - mean
		}
		kernel.Mix2(b.ahead, b.clip, b.ahead, 2, -1)
	}
}

func (b *block) addTo(frames []*raster.Image, run, rows, columns extent) {
	clip := b.clip
	for f, inTime := range run.weights {
		for y, down := range rows.weights {
			out := frames[run.start+f].Row(0, rows.start+y)[columns.start:]
			for x, across := range columns.weights {
				out[x] += inTime * down * across * clip[x]
			}
			clip = clip[len(columns.weights):]
		}
	}
}

// limitSingularValues cuts those of a wide matrix down to a limit. Its Gram
// matrix is small, and has the same left singular vectors.
func limitSingularValues(matrix, scratch []float32, rows int, limit float64) {
	columns := len(matrix) / rows
	row := func(i int) []float32 { return matrix[i*columns:][:columns] }
	gram := mat.NewSymDense(rows, nil)
	for i := range rows {
		for j := range i + 1 {
			gram.SetSym(i, j, float64(kernel.Dot(row(i), row(j))))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(gram, true) {
		return // only for NaNs, which counts cannot give
	}
	vectors, right := eigen.RawQ(), scratch[:columns]
	for k, square := range eigen.RawValues() {
		if square <= limit*limit {
			continue
		}
		clear(right)
		for i := range rows {
			kernel.AddScaled(right, row(i), float32(vectors.At(i, k)))
		}
		for i := range rows {
			kernel.AddScaled(row(i), right, float32((limit/math.Sqrt(square)-1)*vectors.At(i, k)))
		}
	}
}

func transpose(dst, src []float32, rows int) []float32 {
	columns := len(src) / rows
	for j := range columns {
		out := dst[j*rows:][:rows]
		for i := range out {
			out[i] = src[i*columns+j]
		}
	}
	return dst
}
