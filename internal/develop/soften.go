package develop

import "github.com/rowcam/rowcam/internal/kernel"

// Soften sets the flat plane dst to src, filtered by 1 2 1 along both axes with
// taps the given distance apart. Dst may be src. Scratch is at least as long.
func Soften(dst, src, scratch []float32, stride, distance int) {
	n, down := len(src), distance*stride
	if n == 0 {
		return
	}
	if stride > 2*distance {
		kernel.Filter3(scratch[distance:n-distance], src, distance, 0.25, 0.5)
	}
	for start := 0; start < n; start += stride {
		in, out := src[start:start+stride], scratch[start:start+stride]
		for i := range min(distance, stride) {
			for _, x := range [...]int{i, stride - 1 - i} {
				out[x] = 0.25*(in[max(x-distance, 0)]+in[min(x+distance, stride-1)]) + 0.5*in[x]
			}
		}
	}
	if n > 2*down {
		kernel.Filter3(dst[down:n-down], scratch, down, 0.25, 0.5)
	}
	for i := 0; i < min(down, n); i += stride {
		for _, start := range [...]int{i, n - stride - i} {
			out := dst[start : start+stride]
			kernel.Mix2(out, scratch[max(start-down, 0):], scratch[min(start+down, n-stride):], 0.25, 0.25)
			kernel.AddScaled(out, scratch[start:], 0.5)
		}
	}
}
