package flow

import (
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/raster"
)

// piece is how many pixels are sampled at a time; their places fit on the stack.
const piece = 256

// ramp counts from 0.
var ramp = func() (r [piece]float32) {
	for i := range r {
		r[i] = float32(i)
	}
	return r
}()

// places holds where a piece of a row is sampled.
type places struct{ xs, ys [piece]float32 }

// follow returns the pixels from (x, y) on, moved by amount times the vectors (u, v).
func (p *places) follow(x, y int, u, v []float32, amount float32) (xs, ys []float32) {
	n := min(len(u), piece)
	xs, ys = p.xs[:n], p.ys[:n]
	kernel.Scale(xs, u, amount, float32(x))
	kernel.AddScaled(xs, ramp[:], 1)
	kernel.Scale(ys, v, amount, float32(y))
	return xs, ys
}

// Warp sets each pixel p of dst to src at p + amount·field(p), by cubic
// interpolation. With amount 1, it lays the second picture of a pair on the first.
func Warp(dst, src *raster.Image, field Field, amount float32) {
	eachRow(dst, func(y int) {
		for c := range dst.Channels {
			WarpRow(dst.Row(c, y), src.Plane(c), y, field.U.Row(0, y), field.V.Row(0, y), amount)
		}
	})
}

// WarpRow does Warp's work on row y of a grey picture, given that row's vectors.
func WarpRow(dst []float32, src *raster.Image, y int, u, v []float32, amount float32) {
	var p places
	for x := 0; x < len(dst); x += piece {
		xs, ys := p.follow(x, y, u[x:], v[x:], amount)
		kernel.SampleCubic(dst[x:][:len(xs)], xs, ys, src.Pix, int32(src.Width), int32(src.Height))
	}
}

// Advect sets dst to the field's vectors as they lie once each has travelled its own
// length times amount, which may differ from row to row.
func (f Field) Advect(dst Field, amount func(y int) float32) {
	width, height := int32(f.U.Width), int32(f.U.Height)
	eachRow(f.U, func(y int) {
		var p places
		for x := 0; x < f.U.Width; x += piece {
			u, v := f.U.Row(0, y)[x:], f.V.Row(0, y)[x:]
			// Looking back along the vector found so far homes in on the one that arrives here.
			for range 2 {
				xs, ys := p.follow(x, y, u, v, -amount(y))
				u, v = dst.U.Row(0, y)[x:][:len(xs)], dst.V.Row(0, y)[x:][:len(xs)]
				kernel.SampleLinear(u, xs, ys, f.U.Pix, width, height)
				kernel.SampleLinear(v, xs, ys, f.V.Pix, width, height)
			}
		}
	})
}

// Resize stretches the grey picture src over dst, linearly, and multiplies it by gain.
func Resize(dst, src *raster.Image, gain float32) {
	stepX, stepY := float32(src.Width)/float32(dst.Width), float32(src.Height)/float32(dst.Height)
	eachRow(dst, func(y int) {
		var p places
		kernel.Scale(p.ys[:min(dst.Width, piece)], ramp[:], 0, (float32(y)+0.5)*stepY-0.5)
		for x := 0; x < dst.Width; x += piece {
			out := dst.Row(0, y)[x:min(x+piece, dst.Width)]
			kernel.Scale(p.xs[:len(out)], ramp[:], stepX, (float32(x)+0.5)*stepX-0.5)
			kernel.SampleLinear(out, p.xs[:], p.ys[:], src.Pix, int32(src.Width), int32(src.Height))
			kernel.Scale(out, out, gain, 0)
		}
	})
}

// ResizeTo stretches the field over dst, and its vectors with it.
func (f Field) ResizeTo(dst Field) {
	Resize(dst.U, f.U, float32(dst.U.Width)/float32(f.U.Width))
	Resize(dst.V, f.V, float32(dst.V.Height)/float32(f.V.Height))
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

// CubicWeights returns the Catmull-Rom weights of the samples at −1, 0, 1 and 2,
// for a position t between 0 and 1.
func CubicWeights(t float32) (w0, w1, w2, w3 float32) {
	s := 1 - t
	w0, w3 = -0.5*t*s*s, -0.5*s*t*t
	return w0, s - 2*w0 + w3, t - 2*w3 + w0, w3
}
