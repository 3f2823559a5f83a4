package kernel

// The passes of the HDR solver. Its planes are flat, so one step reaches a
// neighbour in any direction; dst[i] lines up with the middle of the samples read.

// AddFilter4 adds to dst the four-tap filter of src, which is three longer.
func AddFilter4(dst, src []float32, taps *[4]float32) {
	for i := addFilter4Vector(dst, src, taps); i < len(dst); i++ {
		dst[i] += taps[0]*src[i] + taps[1]*src[i+1] + taps[2]*src[i+2] + taps[3]*src[i+3]
	}
}

// Filter3 sets dst to a symmetric three-tap filter of src, which is two steps longer.
func Filter3(dst, src []float32, step int, side, middle float32) {
	for i := filter3Vector(dst, src, step, side, middle); i < len(dst); i++ {
		dst[i] = side*(src[i]+src[i+2*step]) + middle*src[i+step]
	}
}

// AddSquaredStep adds to dst k times the square of src's change over one step.
func AddSquaredStep(dst, src []float32, step int, k float32) {
	for i := addSquaredStepVector(dst, src, step, k); i < len(dst); i++ {
		change := src[i+step] - src[i]
		dst[i] += k * change * change
	}
}

// AddSprings adds to dst the pull of springs that join each x[i] to x[i+step] with
// stiffness[i]. X is two steps longer than dst, and stiffness one.
func AddSprings(dst, x, stiffness []float32, step int) {
	for i := addSpringsVector(dst, x, stiffness, step); i < len(dst); i++ {
		here := x[i+step]
		dst[i] += stiffness[i]*(here-x[i]) + stiffness[i+step]*(here-x[i+2*step])
	}
}

// Stiffness sets dst to 1 / (scale²·(a·u + b·√u)), where u is energy/scale² + least.
func Stiffness(dst, energy, scale []float32, a, b, least float32) {
	for i := stiffnessVector(dst, energy, scale, a, b, least); i < len(dst); i++ {
		s := scale[i]
		e := energy[i] + least*s*s
		dst[i] = 1 / (a*e + b*s*sqrt(e))
	}
}

// SolveCoupled solves, at each pixel and in place, three equations whose matrix is
// a diagonal plus coupling in every element (Sherman and Morrison). Each slice but
// coupling holds three planes of its length.
func SolveCoupled(coupling, x, diagonal []float32) {
	n := len(coupling)
	red, green, blue := x[:n], x[n:], x[2*n:]
	for i := solveCoupledVector(coupling, red, green, blue, diagonal, n); i < len(coupling); i++ {
		a, b, c := 1/diagonal[i], 1/diagonal[i+n], 1/diagonal[i+2*n]
		p, q, r := red[i], green[i], blue[i]
		shared := coupling[i] * (a*p + b*q + c*r) / fmax(1+coupling[i]*(a+b+c), 1e-4)
		red[i] = a * (p - shared)
		green[i] = b * (q - shared)
		blue[i] = c * (r - shared)
	}
}

// Mix3 replaces each three values by their product with a matrix, given row by row.
func Mix3(dstA, dstB, dstC, a, b, c []float32, m *[9]float32) {
	for i := mix3Vector(dstA, dstB, dstC, a, b, c, m); i < len(dstA); i++ {
		p, q, r := a[i], b[i], c[i]
		dstA[i] = m[0]*p + m[1]*q + m[2]*r
		dstB[i] = m[3]*p + m[4]*q + m[5]*r
		dstC[i] = m[6]*p + m[7]*q + m[8]*r
	}
}

// Limit sets dst to src, kept within lo..hi. NaN becomes lo.
func Limit(dst, src []float32, lo, hi float32) {
	for i := limitVector(dst, src, lo, hi); i < len(dst); i++ {
		dst[i] = clamp(src[i], lo, hi)
	}
}

// Divide sets dst to a / b.
func Divide(dst, a, b []float32) {
	for i := divideVector(dst, a, b); i < len(dst); i++ {
		dst[i] = a[i] / b[i]
	}
}

// Tint divides each colour by its mean, after adding grey: a share of that mean, plus least.
func Tint(red, green, blue []float32, share, least float32) {
	for i := tintVector(red, green, blue, share, least); i < len(red); i++ {
		r, g, b := red[i], green[i], blue[i]
		mean := (r + g + b) * (1.0 / 3)
		grey := share*mean + least
		scale := 1 / (mean + grey)
		red[i] = (r + grey) * scale
		green[i] = (g + grey) * scale
		blue[i] = (b + grey) * scale
	}
}

// AddProduct adds k·a·b to dst.
func AddProduct(dst, a, b []float32, k float32) {
	for i := addProductVector(dst, a, b, k); i < len(dst); i++ {
		dst[i] += k * a[i] * b[i]
	}
}

// RaiseToRatio raises dst to a / b, where that is greater.
func RaiseToRatio(dst, a, b []float32) {
	for i := raiseToRatioVector(dst, a, b); i < len(dst); i++ {
		dst[i] = fmax(a[i]/b[i], dst[i])
	}
}
