package hdr

import "github.com/rowcam/rowcam/internal/kernel"

// palette converts between a tile's colours and its unknowns: brightness, and two
// planes of chroma that are zero for the tile's mean colour. Chroma is far
// smoother than brightness, and saying so is what demosaicks the picture.
type palette struct {
	toColors, fromColors [9]float32
	transposed, squared  [9]float32 // of toColors; the second is transposed too
}

// opponents holds the red, green and blue of each unknown. They are orthogonal, and of length √3.
var opponents = [3][3]float32{{1, 1, 1}, {1.2247449, 0, -1.2247449}, {-0.70710678, 1.4142136, -0.70710678}}

func newPalette(colors []float32, size int) palette {
	var p palette
	if len(colors) == size {
		return p
	}
	// Each pixel has an equal say, or one lamp would set the colour.
	tint := [3]float32{1, 1, 1}
	for i := 0; i < size; i += 7 {
		r, g, b := max(colors[i], 0), max(colors[size+i], 0), max(colors[2*size+i], 0)
		sum := r + g + b + 1e-3
		tint = [3]float32{tint[0] + r/sum, tint[1] + g/sum, tint[2] + b/sum}
	}
	mean := (tint[0] + tint[1] + tint[2]) / 3
	for c, v := range tint {
		gain := max(v/mean, 0.2)
		for k, opponent := range opponents {
			m := gain * opponent[c]
			p.toColors[3*c+k], p.transposed[3*k+c], p.squared[3*k+c] = m, m, m*m
			p.fromColors[3*k+c] = opponent[c] / (3 * gain)
		}
	}
	return p
}

// toColors returns the colour planes of x, which are valid until the next call.
func (t *tile) toColors(x []float32) []float32 {
	if t.channels() == 1 {
		return x
	}
	t.mix(t.colors, x, &t.palette.toColors)
	return t.colors
}

// mix multiplies each pixel of a colour tile by a matrix. It leaves grey tiles alone.
func (t *tile) mix(dst, src []float32, matrix *[9]float32) {
	if n := t.size; t.channels() == 3 {
		kernel.Mix3(dst[:n], dst[n:], dst[2*n:], src, src[n:], src[2*n:], matrix)
	}
}
