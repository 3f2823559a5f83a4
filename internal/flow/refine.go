package flow

import (
	"math"

	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// The variational step minimises, over the field w,
//
//	Σ  |b(p+w) − a(p)|  +  slopeWeight·|∇b(p+w) − ∇a(p)|  +  Smoothness·|∇w|
//
// (Brox et al., ECCV 2004), with each picture term divided by the local contrast
// so that it is measured in pixels (Zimmer et al., IJCV 2011).
const (
	slopeWeight = 2
	// The absolute values are rounded off below these errors, in pixels.
	pictureKnee, fieldKnee = 0.05, 0.01
	overRelaxation         = 1.7
)

// system is the linear equations of one warp. At each pixel,
//
//	(uu + Σlinks)·u + uv·v = bu + Σ link·(neighbour's u), and likewise for v.
type system struct {
	uu, uv, vv, bu, bv *raster.Image
	right, down        *raster.Image // links to the neighbours
}

// Refine improves a field, of the pictures' size, that is already within a pixel or two.
func (e *Estimator) Refine(a, b *raster.Image, field Field, opt Options) {
	e.refine(level{a, b, field}, opt)
}

func (e *Estimator) refine(l level, opt Options) {
	defer e.memory.release(e.memory.used)
	plane := func() *raster.Image { return e.memory.like(l.a) }
	s := system{plane(), plane(), plane(), plane(), plane(), plane(), plane()}
	for range opt.Warps {
		e.linearise(s, l, opt)
		s.link(l.field, opt.Smoothness)
		for range opt.Sweeps {
			s.relax(l.field, 0)
			s.relax(l.field, 1)
		}
	}
	if opt.Median {
		median(l.field.U, s.uu)
		median(l.field.V, s.uu)
	}
}

// linearise sets the picture terms of s, around the level's present field.
func (e *Estimator) linearise(s system, l level, opt Options) {
	defer e.memory.release(e.memory.used)
	plane := func() *raster.Image { return e.memory.like(l.a) }
	mean, t := plane(), plane()
	Warp(t, l.b, l.field, 1)
	for i, a := range l.a.Pix {
		mean.Pix[i], t.Pix[i] = (a+t.Pix[i])/2, t.Pix[i]-a
	}
	x, y := plane(), plane()
	slopes(x, y, mean)
	// The equations overwrite the slopes that they are made from, pixel by pixel.
	xx, xy, yy, xt, yt := s.uu, s.uv, s.vv, s.bu, s.bv
	slopes(xy, yy, y)
	slopes(xx, xy, x)
	slopes(xt, yt, t)
	noise := opt.Noise * opt.Noise
	width, height := l.a.Width, l.a.Height
	parallel.Rows(height, func(row int) {
		for column := range width {
			i := row*width + column
			u, v := l.field.U.Pix[i], l.field.V.Pix[i]
			x, y, t := x.Pix[i], y.Pix[i], t.Pix[i]
			xx, xy, yy, xt, yt := xx.Pix[i], xy.Pix[i], yy.Pix[i], xt.Pix[i], yt.Pix[i]
			n0, nx, ny := 1/(x*x+y*y+noise), 1/(xx*xx+xy*xy+noise), 1/(xy*xy+yy*yy+noise)
			n0 /= sqrt(n0*t*t + pictureKnee*pictureKnee)
			robust := slopeWeight / sqrt(nx*xt*xt+ny*yt*yt+pictureKnee*pictureKnee)
			nx, ny = nx*robust, ny*robust
			if tx, ty := float32(column)+u, float32(row)+v; tx < -0.5 || ty < -0.5 || tx > float32(width)-0.5 || ty > float32(height)-0.5 {
				n0, nx, ny = 0, 0, 0 // it has left the picture
			}
			uu, uv, vv := n0*x*x+nx*xx*xx+ny*xy*xy, n0*x*y+nx*xx*xy+ny*xy*yy, n0*y*y+nx*xy*xy+ny*yy*yy
			// A faint pull to the present field keeps the equations solvable everywhere.
			uu, vv = uu+1e-3, vv+1e-3
			s.uu.Pix[i], s.uv.Pix[i], s.vv.Pix[i] = uu, uv, vv
			s.bu.Pix[i] = uu*u + uv*v - (n0*x*t + nx*xx*xt + ny*xy*yt)
			s.bv.Pix[i] = uv*u + vv*v - (n0*y*t + nx*xy*xt + ny*yy*yt)
		}
	})
}

// link ties neighbours together, the more loosely the more their vectors differ.
func (s system) link(f Field, smoothness float32) {
	last := f.U.Width - 1
	parallel.Rows(f.U.Height, func(y int) {
		u, v, uBelow, vBelow := f.U.Row(0, y), f.V.Row(0, y), clampedRow(f.U, y+1), clampedRow(f.V, y+1)
		right, down := s.right.Row(0, y), s.down.Row(0, y)
		for x := range u {
			next := min(x+1, last)
			ux, vx, uy, vy := u[next]-u[x], v[next]-v[x], uBelow[x]-u[x], vBelow[x]-v[x]
			right[x] = smoothness / sqrt(ux*ux+vx*vx+uy*uy+vy*vy+fieldKnee*fieldKnee)
		}
		copy(down, right)
		right[last] = 0
	})
	clear(s.down.Row(0, f.U.Height-1))
}

// relax solves for the pixels of one colour of a chequerboard, given the others.
func (s system) relax(f Field, colour int) {
	width, n := f.U.Width, len(f.U.Pix)
	u, v, right, down := f.U.Pix, f.V.Pix, s.right.Pix, s.down.Pix
	parallel.Rows(f.U.Height, func(y int) {
		for i := y*width + (y+colour)&1; i < (y+1)*width; i += 2 {
			links, bu, bv := float32(0), s.bu.Pix[i], s.bv.Pix[i]
			pull := func(link float32, j int) { links, bu, bv = links+link, bu+link*u[j], bv+link*v[j] }
			if i > y*width {
				pull(right[i-1], i-1)
			}
			if i+1 < (y+1)*width {
				pull(right[i], i+1)
			}
			if i >= width {
				pull(down[i-width], i-width)
			}
			if i+width < n {
				pull(down[i], i+width)
			}
			u[i] += overRelaxation * ((bu-s.uv.Pix[i]*v[i])/(s.uu.Pix[i]+links) - u[i])
			v[i] += overRelaxation * ((bv-s.uv.Pix[i]*u[i])/(s.vv.Pix[i]+links) - v[i])
		}
	})
}

// median filters m along its rows and then its columns, five pixels at a time.
func median(m, scratch *raster.Image) {
	last := m.Width - 1
	parallel.Rows(m.Height, func(y int) {
		in, out := m.Row(0, y), scratch.Row(0, y)
		for x := range out {
			out[x] = median5(in[max(x-2, 0)], in[max(x-1, 0)], in[x], in[min(x+1, last)], in[min(x+2, last)])
		}
	})
	parallel.Rows(m.Height, func(y int) {
		a, b, c, d, e := clampedRow(scratch, y-2), clampedRow(scratch, y-1), scratch.Row(0, y), clampedRow(scratch, y+1), clampedRow(scratch, y+2)
		out := m.Row(0, y)
		for x := range out {
			out[x] = median5(a[x], b[x], c[x], d[x], e[x])
		}
	})
}

func median5(a, b, c, d, e float32) float32 {
	low, high := max(min(a, b), min(c, d)), min(max(a, b), max(c, d))
	return max(min(low, high), min(max(low, high), e))
}

func abs(x float32) float32  { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }
func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }
