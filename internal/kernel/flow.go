package kernel

// PatchSide is the width and height of a Patch.
const PatchSide = 8

const patchArea = PatchSide * PatchSide

// Patch holds a square of a picture, then its slopes across, then its slopes down.
type Patch [3 * patchArea]float32

// ComparePatch subtracts a patch from the square of a picture that starts at its
// first element, moved by a fraction of a pixel right and down. It returns the sums
// of the difference: alone, times itself, and times each of the patch's slopes.
func ComparePatch(p *Patch, picture []float32, stride int, right, down float32) (sum, squares, alongX, alongY float32) {
	patch := p[:]
	for i := comparePatchVector(patch, picture, stride, right, down, &sum, &squares, &alongX, &alongY); i < PatchSide; i++ {
		var s, ss, sx, sy float32
		above := picture[i] + right*(picture[i+1]-picture[i])
		for row := range PatchSide {
			left := picture[i+(row+1)*stride]
			below := left + right*(picture[i+(row+1)*stride+1]-left)
			r := above + down*(below-above) - patch[i+row*PatchSide]
			s, ss = s+r, ss+r*r
			sx, sy = sx+r*patch[i+row*PatchSide+patchArea], sy+r*patch[i+row*PatchSide+2*patchArea]
			above = below
		}
		sum += s
		squares += ss
		alongX += sx
		alongY += sy
	}
	return sum, squares, alongX, alongY
}

// PatchMoments returns the sums of a patch's slopes, and of their products.
func PatchMoments(p *Patch) (x, y, xx, xy, yy float32) {
	patch := p[:]
	for i := patchMomentsVector(patch, &x, &y, &xx, &xy, &yy); i < patchArea; i++ {
		dx, dy := patch[i+patchArea], patch[i+2*patchArea]
		x += dx
		y += dy
		xx += dx * dx
		xy += dx * dy
		yy += dy * dy
	}
	return x, y, xx, xy, yy
}

// Inside sets dst to 1 where the place (xs, ys) lies in a picture, and to 0 elsewhere.
func Inside(dst, xs, ys []float32, width, height float32) {
	for i := insideVector(dst, xs, ys, width, height); i < len(dst); i++ {
		var in float32
		if fmin(xs[i], ys[i]) > -0.5 && xs[i] < width-0.5 && ys[i] < height-0.5 {
			in = 1
		}
		dst[i] = in
	}
}

// FlowTerms is a row of the normal equations that pictures put on a flow (u, v):
// UU·u + UV·v = U, and UV·u + VV·v = V.
type FlowTerms struct{ UU, UV, VV, U, V []float32 }

// Constrain adds the demand that a quantity with slopes (dx, dy), which differs by dt
// between two pictures under the present flow, shall not differ. The error is
// measured in pixels, against slopes of at least noise, and is squared below knee
// and absolute above it.
func Constrain(terms *FlowTerms, dx, dy, dt, u, v, weights []float32, noise, knee float32) {
	uu, uv, vv, bu, bv := terms.UU, terms.UV, terms.VV, terms.U, terms.V
	for i := constrainVector(uu, uv, vv, bu, bv, dx, dy, dt, u, v, weights, noise, knee); i < len(uu); i++ {
		x, y, t := dx[i], dy[i], dt[i]
		contrast := x*x + y*y + noise*noise
		w := weights[i] / sqrt(contrast*(t*t+knee*knee*contrast))
		wx, wy, target := w*x, w*y, x*u[i]+y*v[i]-t
		uu[i] += wx * x
		uv[i] += wx * y
		vv[i] += wy * y
		bu[i] += wx * target
		bv[i] += wy * target
	}
}

// Link sets dst to how firmly total variation ties each vector of a flow to its
// neighbours. U and v are one longer than dst.
func Link(dst, u, v, uBelow, vBelow []float32, strength, knee float32) {
	for i := linkVector(dst, u, v, uBelow, vBelow, strength, knee); i < len(dst); i++ {
		ux, vx, uy, vy := u[i+1]-u[i], v[i+1]-v[i], uBelow[i]-u[i], vBelow[i]-v[i]
		dst[i] = strength / sqrt(ux*ux+vx*vx+uy*uy+vy*vy+knee*knee)
	}
}

// Stencil is a row with the rows above and below it. Row starts one element early and ends one late.
type Stencil struct{ Above, Row, Below []float32 }

// Relax moves each vector of a row of flow, by its own share of the way, to where the
// terms and its four neighbours want it. The links to the left and right are
// links.Row, and those up and down are links.Above and links.Below.
func Relax(outU, outV []float32, terms *FlowTerms, u, v, links *Stencil, shares []float32) {
	for i := relaxVector(outU, outV, terms, u, v, links, shares); i < len(outU); i++ {
		left, right, up, down := links.Row[i], links.Row[i+1], links.Above[i], links.Below[i]
		total := left + right + up + down
		pullU := terms.U[i] + left*u.Row[i] + right*u.Row[i+2] + up*u.Above[i] + down*u.Below[i]
		pullV := terms.V[i] + left*v.Row[i] + right*v.Row[i+2] + up*v.Above[i] + down*v.Below[i]
		newU, newV := u.Row[i+1], v.Row[i+1]
		newU += shares[i] * ((pullU-terms.UV[i]*newV)/(terms.UU[i]+total) - newU)
		newV += shares[i] * ((pullV-terms.UV[i]*newU)/(terms.VV[i]+total) - newV)
		outU[i], outV[i] = newU, newV
	}
}
