package video

import (
	"math"

	"github.com/rowcam/rowcam/internal/kernel"
)

// gaussian returns the weights from three sigmas before to three after, which sum to 1.
func gaussian(sigma float64) []float32 {
	reach := int(math.Ceil(3 * sigma))
	weights := make([]float32, 2*reach+1)
	for i := range weights {
		lag := float64(i-reach) / sigma
		weights[i] = float32(math.Exp(-lag * lag / 2))
	}
	kernel.Scale(weights, weights, 1/sum(weights), 0)
	return weights
}

func sum(values []float32) (total float32) {
	for _, v := range values {
		total += v
	}
	return total
}

// blurAxis blurs along an axis of n places that lie stride values apart. Near the
// ends, the weights that remain are scaled up.
func blurAxis(dst, src []float32, n, stride int, sigma float64) {
	weights := gaussian(sigma)
	reach := len(weights) / 2
	gains := make([]float32, n)
	for i := range gains {
		gains[i] = 1 / sum(weights[max(0, reach-i):min(len(weights), reach+n-i)])
	}
	clear(dst[:len(src)])
	for start := 0; start < len(src); start += n * stride {
		out, in := dst[start:][:n*stride], src[start:][:n*stride]
		for lag := max(-reach, 1-n); lag <= min(reach, n-1); lag++ {
			kernel.AddScaled(out[max(0, -lag)*stride:min(n, n-lag)*stride], in[max(0, lag)*stride:], weights[lag+reach])
		}
		if stride == 1 {
			kernel.Multiply(out, out, gains)
			continue
		}
		for i, gain := range gains {
			kernel.Scale(out[i*stride:][:stride], out[i*stride:], gain, 0)
		}
	}
}

// blur blurs one plane or a run of them, in place. Scratch is as long.
func blur(planes, scratch []float32, width, height int, sigma float64) {
	blurAxis(scratch, planes, width, 1, sigma)
	blurAxis(planes, scratch[:len(planes)], height, width, sigma)
}

// blurClip blurs a run of planes in time and in space.
func blurClip(clip, scratch []float32, width, height int, inTime, inSpace float64) {
	blurAxis(scratch, clip, len(clip)/(width*height), width*height, inTime)
	copy(clip, scratch)
	blur(clip, scratch, width, height, inSpace)
}

// pool sets dst to the means of a plane's squares of the given side.
func pool(dst, plane []float32, width, side int) []float32 {
	clear(dst)
	share := 1 / float32(side*side)
	for y := range len(plane) / width {
		out := dst[y/side*(width/side):]
		for x, v := range plane[y*width:][:width] {
			out[x/side] += share * v
		}
	}
	return dst
}

// zeroed returns n zeros, in old's memory if that is large enough.
func zeroed[T any](old []T, n int) []T { return append(old[:0], make([]T, n)...) }
