package flow

import (
	"math"

	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

const (
	patch  = kernel.PatchSide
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
		repeatEnds(out, margin)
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
	var p template
	first := 0
	if step < 0 {
		first = columns - 1
	}
	for j := from; j != to; j += step {
		for i := first; i >= 0 && i < columns; i += step {
			s.cut(&p, i, j)
			best := s.compare(&p, s.matches.at(i, j))
			if i != first {
				best = s.better(&p, best, s.matches.at(i-step, j))
			}
			if j != from {
				best = s.better(&p, best, s.matches.at(i, j-step))
			}
			s.matches.set(i, j, s.descend(&p, best))
		}
	}
}

// template is a patch of the first picture, copied out with its slopes.
type template struct {
	x, y   int
	pixels kernel.Patch
}

func (s *searcher) cut(p *template, i, j int) {
	p.x, p.y = s.corner(i, j)
	for plane, m := range [...]*raster.Image{s.a, s.dx, s.dy} {
		from := m.Pix[p.y*m.Width+p.x:]
		for row := range patch {
			pixels := [patch]float32(from[row*m.Width:])
			*(*[patch]float32)(p.pixels[(plane*patch+row)*patch:]) = pixels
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

func (s *searcher) better(p *template, best match, d vector) match {
	const same = 0.25 // pixels; the descent covers this much anyway
	if abs(d.u-best.u)+abs(d.v-best.v) < same {
		return best
	}
	if other := s.compare(p, d); other.cost() < best.cost() {
		return other
	}
	return best
}

// target returns where in b a patch lands: at a pixel, and a fraction right of and below it.
func (s *searcher) target(x, y int, d vector) (at int, right, down float32) {
	bx, right := split(float32(x+margin)+d.u, s.b.Width-patch)
	by, down := split(float32(y+margin)+d.v, s.b.Height-patch)
	return by*s.b.Width + bx, right, down
}

func (s *searcher) compare(p *template, d vector) match {
	at, right, down := s.target(p.x, p.y, d)
	m := match{vector: d}
	m.sum, m.squares, m.alongX, m.alongY = kernel.ComparePatch(&p.pixels, s.b.Pix[at:], s.b.Width, right, down)
	return m
}

// descend takes Gauss-Newton steps while they help. The search is inverse: it uses
// the slopes of the patch, which stay the same, and not those of its target.
func (s *searcher) descend(p *template, best match) vector {
	const n = patch * patch
	sx, sy, xx, xy, yy := kernel.PatchMoments(&p.pixels)
	// Damping keeps a flat patch, or one on a straight edge, from sliding away.
	damping := n*s.Noise*s.Noise/4 + 0.01*(xx+yy)
	xx, xy, yy = xx-sx*sx/n+damping, xy-sx*sy/n, yy-sy*sy/n+damping
	inverse := 1 / (xx*yy - xy*xy)
	for range s.Descents / 2 { // half in each sweep
		gx, gy := best.alongX-best.sum*sx/n, best.alongY-best.sum*sy/n
		du, dv := (yy*gx-xy*gy)*inverse, (xx*gy-xy*gx)*inverse
		if length := abs(du) + abs(dv); !(length > 0.01 && length < patch) {
			break
		}
		next := s.compare(p, vector{best.u - du, best.v - dv})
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
				target, right, down := s.target(x, y, d)
				w := [4]float32{(1 - right) * (1 - down), right * (1 - down), (1 - right) * down, right * down}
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

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }
