package flow

import (
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

const (
	patch  = 8  // side of a patch, in pixels
	margin = 16 // how far a patch may leave the second picture
	// searchBand is how many rows of patches hand good matches to each other. It
	// is fixed so that the result does not depend on the number of cores.
	searchBand = 16
)

type vector struct{ u, v float32 }

// searcher matches the patches of a in b.
type searcher struct {
	Options
	a, dx, dy *raster.Image
	b         *raster.Image // with a margin all round
	matches   Field         // one vector for each patch
}

// search improves the level's field by matching patches, starting from the field itself.
func (e *Estimator) search(l level, opt Options) {
	if min(l.a.Width, l.a.Height) < patch {
		return
	}
	defer e.memory.release(e.memory.used)
	count := func(size int) int { return (size-patch+opt.Stride-1)/opt.Stride + 1 }
	columns, rows := count(l.a.Width), count(l.a.Height)
	s := searcher{
		Options: opt, a: l.a, dx: e.memory.like(l.a), dy: e.memory.like(l.a),
		b:       e.memory.image(l.b.Width+2*margin, l.b.Height+2*margin),
		matches: Field{e.memory.image(columns, rows), e.memory.image(columns, rows)},
	}
	slopes(s.dx, s.dy, l.a)
	pad(s.b, l.b)
	parallel.Bands(rows, searchBand, func(_, from, to int) {
		for j := from; j < to; j++ {
			for i := range columns {
				x, y := s.corner(i, j)
				s.matches.set(i, j, l.field.at(x+patch/2, y+patch/2))
			}
		}
		s.sweep(from, to, 1)
		s.sweep(to-1, from-1, -1)
	})
	s.densify(l.field, e.memory.like(l.a))
}

func (f Field) at(x, y int) vector {
	i := y*f.U.Width + x
	return vector{f.U.Pix[i], f.V.Pix[i]}
}

func (f Field) set(x, y int, d vector) {
	i := y*f.U.Width + x
	f.U.Pix[i], f.V.Pix[i] = d.u, d.v
}

// pad copies src into the middle of dst and repeats its edges outwards.
func pad(dst, src *raster.Image) {
	for y := range dst.Height {
		out, row := dst.Row(0, y), clampedRow(src, y-margin)
		copy(out[margin:], row)
		for x := range margin {
			out[x], out[len(out)-1-x] = row[0], row[len(row)-1]
		}
	}
}

// corner returns the top left pixel of a patch. The last ones end at the picture's edge.
func (s *searcher) corner(i, j int) (x, y int) {
	return min(i*s.Stride, s.a.Width-patch), min(j*s.Stride, s.a.Height-patch)
}

// sweep visits rows of patches in one direction. Each patch starts from the best
// of its own match and those of the two neighbours just visited.
func (s *searcher) sweep(from, to, step int) {
	columns := s.matches.U.Width
	first := 0
	if step < 0 {
		first = columns - 1
	}
	for j := from; j != to; j += step {
		for i := first; i >= 0 && i < columns; i += step {
			x, y := s.corner(i, j)
			best := s.compare(x, y, s.matches.at(i, j))
			if i != first {
				best = s.better(x, y, best, s.matches.at(i-step, j))
			}
			if j != from {
				best = s.better(x, y, best, s.matches.at(i, j-step))
			}
			s.matches.set(i, j, s.descend(x, y, best))
		}
	}
}

// match is how well a patch fits when it moves by a vector. The sums run over the
// difference between the pictures, alone and times itself and the patch's slopes.
type match struct {
	vector
	sum, squares, alongX, alongY float32
}

// cost ignores a change of brightness.
func (m match) cost() float32 { return m.squares - m.sum*m.sum/(patch*patch) }

func (s *searcher) better(x, y int, best match, d vector) match {
	const same = 0.25 // pixels; the descent covers this much anyway
	if abs(d.u-best.u)+abs(d.v-best.v) < same {
		return best
	}
	if other := s.compare(x, y, d); other.cost() < best.cost() {
		return other
	}
	return best
}

// target returns where in b a patch lands, and the weights of the four pixels around it.
func (s *searcher) target(x, y int, d vector) (at int, weights [4]float32) {
	bx, fx := split(float32(x+margin)+d.u, s.b.Width-patch)
	by, fy := split(float32(y+margin)+d.v, s.b.Height-patch)
	return by*s.b.Width + bx, [4]float32{(1 - fx) * (1 - fy), fx * (1 - fy), (1 - fx) * fy, fx * fy}
}

func (s *searcher) compare(x, y int, d vector) match {
	m := match{vector: d}
	to, w := s.target(x, y, d)
	from := y*s.a.Width + x
	for range patch {
		a, dx, dy := (*[patch]float32)(s.a.Pix[from:]), (*[patch]float32)(s.dx.Pix[from:]), (*[patch]float32)(s.dy.Pix[from:])
		above, below := (*[patch + 1]float32)(s.b.Pix[to:]), (*[patch + 1]float32)(s.b.Pix[to+s.b.Width:])
		for i := range patch {
			r := w[0]*above[i] + w[1]*above[i+1] + w[2]*below[i] + w[3]*below[i+1] - a[i]
			m.sum += r
			m.squares += r * r
			m.alongX += r * dx[i]
			m.alongY += r * dy[i]
		}
		from += s.a.Width
		to += s.b.Width
	}
	return m
}

// descend takes Gauss-Newton steps while they help. The search is inverse: it uses
// the slopes of the patch, which stay the same, and not those of its target.
func (s *searcher) descend(x, y int, best match) vector {
	const n = patch * patch
	var sx, sy, xx, xy, yy float32
	for row := range patch {
		at := (y+row)*s.a.Width + x
		dx, dy := (*[patch]float32)(s.dx.Pix[at:]), (*[patch]float32)(s.dy.Pix[at:])
		for i := range patch {
			sx, sy = sx+dx[i], sy+dy[i]
			xx, xy, yy = xx+dx[i]*dx[i], xy+dx[i]*dy[i], yy+dy[i]*dy[i]
		}
	}
	// Damping keeps a flat patch, or one on a straight edge, from sliding away.
	damping := n*s.Noise*s.Noise/4 + 1e-3*(xx+yy)
	xx, xy, yy = xx-sx*sx/n+damping, xy-sx*sy/n, yy-sy*sy/n+damping
	inverse := 1 / (xx*yy - xy*xy)
	for range s.Descents / 2 {
		gx, gy := best.alongX-best.sum*sx/n, best.alongY-best.sum*sy/n
		du, dv := (yy*gx-xy*gy)*inverse, (xx*gy-xy*gx)*inverse
		if length := abs(du) + abs(dv); !(length > 0.01 && length < patch) {
			break
		}
		next := s.compare(x, y, vector{best.u - du, best.v - dv})
		if next.cost() >= best.cost() {
			break
		}
		best = next
	}
	return best.vector
}

// densify gives each pixel the mean of the patches that cover it, each weighted by
// how well it explains that pixel.
func (s *searcher) densify(field Field, total *raster.Image) {
	width := s.a.Width
	parallel.Bands(s.a.Height, 64, func(_, from, to int) {
		for _, m := range [...]*raster.Image{field.U, field.V, total} {
			clear(m.Pix[from*width : to*width])
		}
		for j := max(from-patch, 0) / s.Stride; j < min((to+patch)/s.Stride, s.matches.U.Height); j++ {
			for i := range s.matches.U.Width {
				x, y := s.corner(i, j)
				d := s.matches.at(i, j)
				target, w := s.target(x, y, d)
				for row := max(from-y, 0); row < min(to-y, patch); row++ {
					at, there := (y+row)*width+x, target+row*s.b.Width
					above, below := (*[patch + 1]float32)(s.b.Pix[there:]), (*[patch + 1]float32)(s.b.Pix[there+s.b.Width:])
					a, sum := (*[patch]float32)(s.a.Pix[at:]), (*[patch]float32)(total.Pix[at:])
					u, v := (*[patch]float32)(field.U.Pix[at:]), (*[patch]float32)(field.V.Pix[at:])
					for k := range patch {
						r := w[0]*above[k] + w[1]*above[k+1] + w[2]*below[k] + w[3]*below[k+1] - a[k]
						weight := 1 / (abs(r) + s.Noise)
						u[k] += weight * d.u
						v[k] += weight * d.v
						sum[k] += weight
					}
				}
			}
		}
		for i := from * width; i < to*width; i++ {
			field.U.Pix[i] /= total.Pix[i]
			field.V.Pix[i] /= total.Pix[i]
		}
	})
}
