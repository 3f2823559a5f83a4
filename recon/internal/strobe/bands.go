package strobe

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// bands describes the light down a frame, by these numbers.
type bands [parameters]float64

const (
	frequency = iota // cycles in a row
	phase            // cycles at the middle of the frame, from the middle of a bright band
	slope            // the length of each, in cycles
	floor            // the light of a dark band; that of a bright one is 1 more
	width            // of a bright band at half height, in cycles
	parameters
)

func (b *bands) light(row float64) float64 {
	cycles := b[phase] + b[frequency]*row
	away := math.Abs(cycles - math.Floor(cycles+0.5))
	// The small addition keeps the ratio of two black rows defined.
	return math.Abs(b[floor]) + 1e-6 + min(max((b[width]/2-away)/b[slope]+0.5, 0), 1)
}

// profile is the evidence from one frame, or from a strip of it.
type profile struct {
	pairs []pair
	lag   int
}

// residuals gives how far each pair is from what the bands call for, over its doubt.
func (p *profile) residuals(dst []float64, b *bands) {
	middle := float64(len(p.pairs)) / 2
	for y, pair := range p.pairs {
		upper, lower := b.light(float64(y)-middle), b.light(float64(y+p.lag)-middle)
		dst[y] = (pair.share - lower/(upper+lower)) / pair.doubt
	}
}

// misfit returns the mean loss of the rows.
func (p *profile) misfit(b *bands) float64 {
	r := make([]float64, len(p.pairs))
	p.residuals(r, b)
	return loss(r, 1) / float64(len(r))
}

// loss is Cauchy's. It keeps out the rows in which the whole scene has an edge.
func loss(residuals []float64, scale float64) (sum float64) {
	for _, r := range residuals {
		sum += math.Log1p(r * r / (scale * scale))
	}
	return sum
}

// refine improves the first so many numbers by Levenberg and Marquardt's method.
func (p *profile) refine(b bands, free, steps int) bands {
	n := len(p.pairs)
	r, moved, weights := make([]float64, n), make([]float64, n), make([]float64, n)
	jacobian, damping := mat.NewDense(free, n, nil), 1e-3
	for range steps {
		p.residuals(r, &b)
		scale := scaleOf(r)
		before := loss(r, scale)
		for y, v := range r {
			weights[y] = 1 / math.Sqrt(1+v*v/(scale*scale))
		}
		for i := range free {
			nudged, h := b, []float64{1e-5 / float64(n), 1e-5, 1e-5, 1e-6, 1e-5}[i]
			nudged[i] += h
			p.residuals(moved, &nudged)
			for y := range r {
				jacobian.Set(i, y, (moved[y]-r[y])/h*weights[y])
			}
		}
		for y := range r {
			r[y] *= weights[y]
		}
		var normal mat.SymDense
		var gradient mat.VecDense
		normal.SymOuterK(1, jacobian)
		gradient.MulVec(jacobian, mat.NewVecDense(n, r))
		for ; ; damping *= 10 {
			next := b.step(&normal, &gradient, damping)
			if p.residuals(moved, &next); loss(moved, scale) < before {
				b, damping = next, damping/10
				break
			}
			if damping > 1e4 {
				return b
			}
		}
	}
	return b
}

func (b bands) step(normal *mat.SymDense, gradient *mat.VecDense, damping float64) bands {
	damped := mat.NewSymDense(gradient.Len(), nil)
	damped.CopySym(normal)
	for i := range gradient.Len() {
		damped.SetSym(i, i, normal.At(i, i)*(1+damping)+1e-12)
	}
	var factors mat.Cholesky
	var change mat.VecDense
	if !factors.Factorize(damped) {
		return b
	}
	_ = factors.SolveVecTo(&change, gradient) // a poor condition gives a poor step, which the caller rejects
	for i := range change.Len() {
		b[i] -= change.AtVec(i)
	}
	b[slope], b[floor] = min(max(b[slope], 1e-4), 0.5), math.Abs(b[floor])
	return b
}

// scaleOf returns the size beyond which a residual counts for less. It narrows as the fit improves.
func scaleOf(residuals []float64) float64 {
	sizes := make([]float64, len(residuals))
	for y, r := range residuals {
		sizes[y] = math.Abs(r)
	}
	slices.Sort(sizes)
	return max(sizes[len(sizes)*2/3], 1)
}
