package kernel

import "math"

// A tile is what Convolve keeps in registers: it fills twelve of AVX2's sixteen, and 24 of NEON's 32.
const (
	tilePixels  = 6
	tileOutputs = 16
)

// Filter is one layer of a network, laid out for Convolve.
type Filter struct {
	ReLU bool // clip the result at zero, last of all
	Add  bool // add to dst instead of replacing it

	taps, depth, outputs int
	packed               []float32 // for each 16 outputs: their biases, then their weights
}

// Pack lays out a layer whose weight from input k of tap t to output o is
// weights[(t·depth+k)·len(bias)+o]. The number of outputs must be a multiple
// of 16, and depth a multiple of 4.
func Pack(weights, bias []float32, depth int) Filter {
	outputs := len(bias)
	if outputs == 0 || outputs%tileOutputs != 0 || depth <= 0 || depth%4 != 0 || len(weights) == 0 || len(weights)%(depth*outputs) != 0 {
		panic("kernel: the layer's shape does not fit Convolve")
	}
	f := Filter{taps: len(weights) / (depth * outputs), depth: depth, outputs: outputs}
	f.packed = make([]float32, 0, len(bias)+len(weights))
	for o := 0; o < outputs; o += tileOutputs {
		f.packed = append(f.packed, bias[o:o+tileOutputs]...)
		for at := o; at < len(weights); at += outputs {
			f.packed = append(f.packed, weights[at:at+tileOutputs]...)
		}
	}
	return f
}

// Convolve applies f to n pixels whose channels lie together. Output o of pixel p
// is dst[p·outputs+o], and its input k of tap t is src[offsets[t]+p·stride+k].
func Convolve(dst, src []float32, f *Filter, offsets []int, stride, n int) {
	if n == 0 {
		return
	}
	// The assembly checks no bounds.
	offsets = offsets[:f.taps:len(offsets)]
	for _, offset := range offsets {
		_, _ = src[offset], src[offset+(n-1)*stride:][f.depth-1]
	}
	_ = dst[n*f.outputs-1]

	floor := float32(math.Inf(-1))
	if f.ReLU {
		floor = 0
	}
	panel := len(f.packed) / (f.outputs / tileOutputs)
	for o := 0; o < f.outputs; o += tileOutputs {
		weights := f.packed[o/tileOutputs*panel:][:panel]
		if !vectors {
			for p := range n {
				convolvePixel((*[tileOutputs]float32)(dst[p*f.outputs+o:]), src[p*stride:], f, weights, offsets, floor)
			}
			continue
		}
		for p := 0; p < n; p += tilePixels {
			var to, from [tilePixels]*float32
			for i := range tilePixels {
				pixel := min(p+i, n-1) // a short tile repeats its last pixel
				to[i], from[i] = &dst[pixel*f.outputs+o], &src[pixel*stride]
			}
			convolveTile(&to[0], &from[0], &weights[0], &offsets[0], f.taps, f.depth, uint(maskBits(f.Add)), &floor)
		}
	}
}

// convolvePixel is convolveTile's twin. It takes four outputs at a time, so that their sums stay in registers.
func convolvePixel(dst *[tileOutputs]float32, src []float32, f *Filter, weights []float32, offsets []int, floor float32) {
	for o := 0; o < tileOutputs; o += 4 {
		a, b, c, d := weights[o], weights[o+1], weights[o+2], weights[o+3]
		if f.Add {
			a, b, c, d = a+dst[o], b+dst[o+1], c+dst[o+2], d+dst[o+3]
		}
		at := o
		for _, offset := range offsets {
			for _, v := range src[offset:][:f.depth] {
				at += tileOutputs
				w := weights[at : at+4]
				a, b, c, d = a+v*w[0], b+v*w[1], c+v*w[2], d+v*w[3]
			}
		}
		dst[o], dst[o+1], dst[o+2], dst[o+3] = fmax(a, floor), fmax(b, floor), fmax(c, floor), fmax(d, floor)
	}
}

//go:noescape
func convolveTile(dst, src **float32, weights *float32, offsets *int, taps, depth int, add uint, floor *float32)
