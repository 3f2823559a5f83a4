package flow

import (
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// Warp sets each pixel p of dst to src at p + amount·field(p), by cubic
// interpolation. With amount 1, it lays the second picture of a pair on the first.
func Warp(dst, src *raster.Image, field Field, amount float32) {
	for c := range src.Channels {
		plane := src.Plane(c)
		parallel.Rows(dst.Height, func(y int) {
			out, u, v := dst.Row(c, y), field.U.Row(0, y), field.V.Row(0, y)
			for x := range out {
				out[x] = Cubic(plane, float32(x)+amount*u[x], float32(y)+amount*v[x])
			}
		})
	}
}

// split returns the whole and fractional parts of a position, kept within 0..n−1.
func split(at float32, n int) (whole int, part float32) {
	if !(at > 0) {
		return 0, 0
	}
	if at >= float32(n-1) {
		return n - 1, 0
	}
	whole = int(at)
	return whole, at - float32(whole)
}

// Linear interpolates a grey picture, whose edges repeat outwards.
func Linear(m *raster.Image, x, y float32) float32 {
	x0, fx := split(x, m.Width)
	y0, fy := split(y, m.Height)
	x1 := min(x0+1, m.Width-1)
	above, below := m.Pix[y0*m.Width:], m.Pix[min(y0+1, m.Height-1)*m.Width:]
	top := above[x0] + fx*(above[x1]-above[x0])
	return top + fy*(below[x0]+fx*(below[x1]-below[x0])-top)
}

// CubicWeights returns the Catmull-Rom weights of the samples at −1, 0, 1 and 2,
// for a position t between 0 and 1.
func CubicWeights(t float32) (w0, w1, w2, w3 float32) {
	s := 1 - t
	w0, w3 = -0.5*t*s*s, -0.5*s*t*t
	return w0, s - 2*w0 + w3, t - 2*w3 + w0, w3
}

// CubicRow interpolates along one row, whose ends repeat outwards.
func CubicRow(row []float32, x float32) float32 {
	i, t := split(x, len(row))
	w0, w1, w2, w3 := CubicWeights(t)
	last := len(row) - 1
	return w0*row[max(i-1, 0)] + w1*row[i] + w2*row[min(i+1, last)] + w3*row[min(i+2, last)]
}

// Cubic interpolates a grey picture, whose edges repeat outwards.
func Cubic(m *raster.Image, x, y float32) float32 {
	i, fx := split(x, m.Width)
	j, fy := split(y, m.Height)
	w0, w1, w2, w3 := CubicWeights(fx)
	i0, i2, i3 := max(i-1, 0), min(i+1, m.Width-1), min(i+2, m.Width-1)
	across := func(y int) float32 {
		row := m.Pix[y*m.Width:]
		return w0*row[i0] + w1*row[i] + w2*row[i2] + w3*row[i3]
	}
	v0, v1, v2, v3 := CubicWeights(fy)
	return v0*across(max(j-1, 0)) + v1*across(j) + v2*across(min(j+1, m.Height-1)) + v3*across(min(j+2, m.Height-1))
}

// Halve shrinks src into dst, which has half its size rounded up, through the
// filter 1 3 3 1.
func Halve(dst, src *raster.Image) {
	last := src.Width - 1
	parallel.Rows(dst.Height, func(y int) {
		r0, r1, r2, r3 := clampedRow(src, 2*y-1), clampedRow(src, 2*y), clampedRow(src, 2*y+1), clampedRow(src, 2*y+2)
		column := func(x int) float32 { return r0[x] + r3[x] + 3*(r1[x]+r2[x]) }
		c0, c1 := column(0), column(0)
		out := dst.Row(0, y)
		for x := range out {
			c2, c3 := column(min(2*x+1, last)), column(min(2*x+2, last))
			out[x] = (c0 + c3 + 3*(c1+c2)) / 64
			c0, c1 = c2, c3
		}
	})
}

func clampedRow(m *raster.Image, y int) []float32 { return m.Row(0, min(max(y, 0), m.Height-1)) }

// Resize stretches the grey picture src over dst, linearly, and multiplies it by gain.
func Resize(dst, src *raster.Image, gain float32) {
	stepX, stepY := float32(src.Width)/float32(dst.Width), float32(src.Height)/float32(dst.Height)
	parallel.Rows(dst.Height, func(y int) {
		y0, fy := split((float32(y)+0.5)*stepY-0.5, src.Height)
		above, below := src.Row(0, y0), clampedRow(src, y0+1)
		out := dst.Row(0, y)
		for x := range out {
			x0, fx := split((float32(x)+0.5)*stepX-0.5, src.Width)
			x1 := min(x0+1, src.Width-1)
			top := above[x0] + fx*(above[x1]-above[x0])
			out[x] = gain * (top + fy*(below[x0]+fx*(below[x1]-below[x0])-top))
		}
	})
}

// ResizeTo stretches the field over dst, and its vectors with it.
func (f Field) ResizeTo(dst Field) {
	Resize(dst.U, f.U, float32(dst.U.Width)/float32(f.U.Width))
	Resize(dst.V, f.V, float32(dst.V.Height)/float32(f.V.Height))
}

// slopes sets dx and dy to the central differences of m.
func slopes(dx, dy, m *raster.Image) {
	last := m.Width - 1
	parallel.Rows(m.Height, func(y int) {
		row, across := m.Row(0, y), dx.Row(0, y)
		across[0], across[last] = row[min(1, last)]-row[0], row[last]-row[max(last-1, 0)]
		if last > 1 {
			halfDifference(across[1:last], row[2:], row)
		}
		halfDifference(dy.Row(0, y), clampedRow(m, y+1), clampedRow(m, y-1))
	})
}

func halfDifference(dst, a, b []float32) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = 0.5 * (a[i] - b[i])
	}
}
