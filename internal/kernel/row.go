package kernel

// Scale sets dst to gain·src + offset.
func Scale(dst, src []float32, gain, offset float32) {
	for i := scaleVector(dst, src, gain, offset); i < len(dst); i++ {
		dst[i] = offset + gain*src[i]
	}
}

// AddScaled adds k·src to dst.
func AddScaled(dst, src []float32, k float32) {
	for i := addScaledVector(dst, src, k); i < len(dst); i++ {
		dst[i] += k * src[i]
	}
}

// Multiply sets dst to a·b.
func Multiply(dst, a, b []float32) {
	for i := multiplyVector(dst, a, b); i < len(dst); i++ {
		dst[i] = a[i] * b[i]
	}
}

// Mix2 sets dst to wa·a + wb·b.
func Mix2(dst, a, b []float32, wa, wb float32) {
	for i := mix2Vector(dst, a, b, wa, wb); i < len(dst); i++ {
		dst[i] = wa*a[i] + wb*b[i]
	}
}

// Mix4 sets dst to the weighted sum of four rows. With shifted views of one row, it is a filter along that row.
func Mix4(dst []float32, rows *[4][]float32, weights *[4]float32) {
	a, b, c, d := rows[0], rows[1], rows[2], rows[3]
	for i := mix4Vector(dst, a, b, c, d, weights); i < len(dst); i++ {
		dst[i] = weights[0]*a[i] + weights[1]*b[i] + weights[2]*c[i] + weights[3]*d[i]
	}
}

// Dot returns the sum of a·b. It adds in float32, so add the results of many rows in float64.
func Dot(a, b []float32) (sum float32) {
	for i := dotVector(a, b, &sum); i < len(a); i++ {
		sum += a[i] * b[i]
	}
	return sum
}
