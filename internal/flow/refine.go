package flow

import (
	"github.com/rowcam/rowcam/internal/kernel"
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
	slopeWeight = 1.5
	// The absolute values are rounded off below these errors, in pixels.
	pictureKnee, fieldKnee = 0.05, 0.01
	// A faint pull towards the present field keeps the equations solvable everywhere.
	inertia        = 1e-3
	overRelaxation = 1.7
)

// terms holds, for every pixel, the equations that the pictures put on the field.
type terms struct{ uu, uv, vv, u, v *raster.Image }

func (t *terms) row(y int) kernel.FlowTerms {
	return kernel.FlowTerms{UU: t.uu.Row(0, y), UV: t.uv.Row(0, y), VV: t.vv.Row(0, y), U: t.u.Row(0, y), V: t.v.Row(0, y)}
}

// refine improves a field, of the pictures' size, that is already within a pixel or two.
func (e *Estimator) refine(a, b *raster.Image, field Field, opt Options) {
	defer e.memory.release(e.memory.used)
	plane := func() *raster.Image { return e.memory.like(a) }
	t := &terms{plane(), plane(), plane(), plane(), plane()}
	for range opt.Warps {
		e.linearise(t, a, b, field, opt.Noise)
		e.solve(t, field, opt)
	}
	if opt.Median {
		median(field.U, t.u)
		median(field.V, t.v)
	}
}

// linearise sets the terms around the present field.
func (e *Estimator) linearise(t *terms, a, b *raster.Image, field Field, noise float32) {
	defer e.memory.release(e.memory.used)
	mean, change, across, down := e.memory.like(a), e.memory.like(a), e.memory.like(a), e.memory.like(a)
	eachRow(a, func(y int) {
		warped := change.Row(0, y)
		WarpRow(warped, b, y, field.U.Row(0, y), field.V.Row(0, y), 1)
		kernel.Mix2(mean.Row(0, y), warped, a.Row(0, y), 0.5, 0.5)
		kernel.AddScaled(warped, a.Row(0, y), -1)
	})
	slopes(across, down, mean)
	const scratchRows = 5
	scratch := e.memory.image(a.Width, scratchRows*parallel.Workers())
	parallel.Bands(a.Height, bandRows(a), func(worker, from, to int) {
		spare := func(i int) []float32 { return scratch.Row(0, worker*scratchRows+i) }
		weights, dx, dy, changeAcross, changeDown := spare(0), spare(1), spare(2), spare(3), spare(4)
		for y := from; y < to; y++ {
			u, v, row := field.U.Row(0, y), field.V.Row(0, y), t.row(y)
			kernel.Scale(row.UU, u, 0, inertia)
			clear(row.UV)
			copy(row.VV, row.UU)
			kernel.Scale(row.U, u, inertia, 0)
			kernel.Scale(row.V, v, inertia, 0)

			inside(weights, a, y, u, v)
			kernel.Constrain(&row, across.Row(0, y), down.Row(0, y), change.Row(0, y), u, v, weights, noise, pictureKnee)
			kernel.Scale(weights, weights, slopeWeight, 0)
			rowSlopes(changeAcross, changeDown, change, y)
			rowSlopes(dx, dy, across, y)
			kernel.Constrain(&row, dx, dy, changeAcross, u, v, weights, noise, pictureKnee)
			rowSlopes(dx, dy, down, y)
			kernel.Constrain(&row, dx, dy, changeDown, u, v, weights, noise, pictureKnee)
		}
	})
}

// inside marks with 1 the pixels of row y whose vectors end in the picture.
func inside(dst []float32, m *raster.Image, y int, u, v []float32) {
	var p places
	for x := 0; x < len(dst); x += piece {
		xs, ys := p.follow(x, y, u[x:], v[x:], 1)
		kernel.Inside(dst[x:][:len(xs)], xs, ys, float32(m.Width), float32(m.Height))
	}
}

// solve runs red-black over-relaxation on the terms. Each half sweep copies the field
// from one pair of planes to the other, moving the pixels of one colour on the way.
func (e *Estimator) solve(t *terms, field Field, opt Options) {
	defer e.memory.release(e.memory.used)
	width, height := field.U.Width, field.U.Height
	u, v, nextU, nextV := e.framed(field.U), e.framed(field.V), e.framed(field.U), e.framed(field.V)
	// No link leads into a frame, so its values count for nothing.
	right, down := e.framed(field.U), e.framed(field.U)
	eachRow(field.U, func(y int) {
		copy(u.row(y), field.U.Row(0, y))
		copy(v.row(y), field.V.Row(0, y))
		repeatEnds(u.Row(0, y+1), 1)
		repeatEnds(v.Row(0, y+1), 1)
		kernel.Link(down.row(y), u.Row(0, y+1)[1:], v.Row(0, y+1)[1:], clampedRow(field.U, y+1), clampedRow(field.V, y+1), opt.Smoothness, fieldKnee)
		copy(right.row(y), down.row(y))
		right.row(y)[width-1] = 0
	})
	clear(down.row(height - 1))

	chequer := e.memory.image(width+1, 1).Pix
	for x := range chequer {
		chequer[x] = overRelaxation * float32(x&1)
	}
	colour := 0
	relax := func(_, from, to int) {
		for y := from; y < to; y++ {
			row, us, vs := t.row(y), u.around(y), v.around(y)
			links := kernel.Stencil{Above: down.row(y - 1), Row: right.Row(0, y+1), Below: down.row(y)}
			kernel.Relax(nextU.row(y), nextV.row(y), &row, &us, &vs, &links, chequer[(y+colour)&1:])
		}
	}
	for range 2 * opt.Sweeps {
		parallel.Bands(height, bandRows(field.U), relax)
		u, v, nextU, nextV, colour = nextU, nextV, u, v, 1-colour
	}
	for y := range height {
		copy(field.U.Row(0, y), u.row(y))
		copy(field.V.Row(0, y), v.row(y))
	}
}

// framedPlane is a plane with one more pixel on each side.
type framedPlane struct{ *raster.Image }

// framed returns a plane of m's size in a frame of zeros.
func (e *Estimator) framed(m *raster.Image) framedPlane {
	f := framedPlane{e.memory.image(m.Width+2, m.Height+2)}
	clear(f.Row(0, 0))
	clear(f.Row(0, f.Height-1))
	for y := range f.Height {
		f.Pix[y*f.Width], f.Pix[(y+1)*f.Width-1] = 0, 0
	}
	return f
}

func (f framedPlane) row(y int) []float32 { return f.Pix[(y+1)*f.Width+1 : (y+2)*f.Width-1] }

func (f framedPlane) around(y int) kernel.Stencil {
	return kernel.Stencil{Above: f.row(y - 1), Row: f.Row(0, y+1), Below: f.row(y + 1)}
}
