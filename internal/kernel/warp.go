package kernel

// AddCounts adds gain·(counts − black) to dst.
func AddCounts(dst []float32, counts []uint16, black, gain float32) {
	for i := addCountsVector(dst, counts, black, gain); i < len(dst); i++ {
		dst[i] += gain * (float32(counts[i]) - black)
	}
}

// Narrow sets counts to gain·src + offset, rounded and limited to what they can hold.
func Narrow(counts []uint16, src []float32, gain, offset float32) {
	for i := narrowVector(counts, src, gain, offset); i < len(counts); i++ {
		counts[i] = uint16(clamp(offset+0.5+gain*src[i], 0, 65535))
	}
}

// CountFilter is four taps along each of four rows of counts.
type CountFilter struct {
	Weights [16]float32
	Offset  float32
	// The result is at least FloorGain times the least middle tap of the first two
	// rows, counted from Black. Taps below Black set no such limit.
	FloorGain, Black float32
}

// filterAt filters the pixel whose first taps are at i. The taps lie period apart.
func filterAt(a, b, c, d []uint16, f *CountFilter, i, period int) float32 {
	upper, lower := f.Offset, float32(0)
	for k := range 4 {
		upper += f.Weights[k]*float32(a[i+period*k]) + f.Weights[4+k]*float32(b[i+period*k])
		lower += f.Weights[8+k]*float32(c[i+period*k]) + f.Weights[12+k]*float32(d[i+period*k])
	}
	least := fmin(fmin(float32(a[i+period]), float32(a[i+2*period])), fmin(float32(b[i+period]), float32(b[i+2*period]))) - f.Black
	return fmax(upper+lower, fmin(f.FloorGain*least, least))
}

// FilterCounts applies a filter whose taps lie period apart: 1, or 2 to stay on one
// colour of a mosaic.
func FilterCounts(dst []float32, rows *[4][]uint16, f *CountFilter, period int) {
	a, b, c, d := rows[0], rows[1], rows[2], rows[3]
	if period == 1 {
		for i := filterGreyVector(dst, a, b, c, d, f); i < len(dst); i++ {
			dst[i] = filterAt(a, b, c, d, f, i, 1)
		}
		return
	}
	for i := filterMosaicVector(dst, a, b, c, d, f); i < len(dst); i++ {
		dst[i] = filterAt(a, b, c, d, f, i, 2)
	}
}

// Decimate sets dst to every second value of src under the filter 1 3 3 1. Src
// is two longer than twice dst.
func Decimate(dst, src []float32) {
	for i := decimateVector(dst, src); i < len(dst); i++ {
		dst[i] = 0.125*(src[2*i]+src[2*i+3]) + 0.375*(src[2*i+1]+src[2*i+2])
	}
}

// Compand sets dst to the square root of gain·src + offset, where negative src counts as 0.
func Compand(dst, src []float32, gain, offset float32) {
	for i := compandVector(dst, src, gain, offset); i < len(dst); i++ {
		dst[i] = sqrt(offset + gain*fmax(src[i], 0))
	}
}

// Median5 sets dst to the median of five rows.
func Median5(dst, a, b, c, d, e []float32) {
	for i := median5Vector(dst, a, b, c, d, e); i < len(dst); i++ {
		low, high := fmax(fmin(a[i], b[i]), fmin(c[i], d[i])), fmin(fmax(a[i], b[i]), fmax(c[i], d[i]))
		dst[i] = fmax(fmin(low, high), fmin(fmax(low, high), e[i]))
	}
}

// SampleLinear sets dst to a plane's values at the places (xs, ys). Its edges repeat outwards.
func SampleLinear(dst, xs, ys, plane []float32, width, height int32) {
	for i := sampleLinearVector(dst, xs, ys, plane, width, height); i < len(dst); i++ {
		x, y := clamp(xs[i], 0, float32(width-1)), clamp(ys[i], 0, float32(height-1))
		left, top := int32(x), int32(y)
		x, y = x-float32(left), y-float32(top)
		right, above, below := min(left+1, width-1), top*width, min(top+1, height-1)*width
		upper, lower := plane[above+left], plane[below+left]
		upper += x * (plane[above+right] - upper)
		lower += x * (plane[below+right] - lower)
		dst[i] = upper + y*(lower-upper)
	}
}

// catmullRom interpolates between b and c.
func catmullRom(a, b, c, d, t float32) float32 {
	return b + 0.5*t*(c-a+t*(2*a-5*b+4*c-d+t*(3*(b-c)+d-a)))
}

// cubicAcross interpolates after column left of the row that starts at plane[row].
func cubicAcross(plane []float32, row, left, last int32, t float32) float32 {
	return catmullRom(plane[row+max(left-1, 0)], plane[row+left], plane[row+min(left+1, last)], plane[row+min(left+2, last)], t)
}

// SampleCubic is SampleLinear with Catmull-Rom interpolation.
func SampleCubic(dst, xs, ys, plane []float32, width, height int32) {
	for i := sampleCubicVector(dst, xs, ys, plane, width, height); i < len(dst); i++ {
		x, y := clamp(xs[i], 0, float32(width-1)), clamp(ys[i], 0, float32(height-1))
		left, top := int32(x), int32(y)
		x, y = x-float32(left), y-float32(top)
		a := cubicAcross(plane, max(top-1, 0)*width, left, width-1, x)
		b := cubicAcross(plane, top*width, left, width-1, x)
		c := cubicAcross(plane, min(top+1, height-1)*width, left, width-1, x)
		d := cubicAcross(plane, min(top+2, height-1)*width, left, width-1, x)
		dst[i] = catmullRom(a, b, c, d, y)
	}
}
