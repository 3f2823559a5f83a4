package strobe

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

// The bands that can be measured.
const (
	fewestBands = 2
	fewestRows  = 8 // in a cycle
)

// search returns the best of the bands that start from the strongest frequencies.
func (p *profile) search() (best bands, ok bool) {
	// Exact rows make narrow valleys, so the search starts on vaguer ones.
	vague, nearer := p.blurred(0.03), p.blurred(0.005)
	var found []bands
	for _, start := range p.peaks() {
		for _, start[slope] = range []float64{0.06, 0.2, 0.4} {
			found = append(found, nearer.refine(vague.refine(vague.guessFloor(start), width, 8), width, 4))
		}
	}
	if found == nil {
		return best, false
	}
	// Where a cycle is a whole number of rows, each row of slope has a valley of its own.
	best, found = nearer.best(found), nil
	for _, rows := range []float64{0, -1, 1} {
		b := best
		b[slope] = min(max(b[slope]+rows*b[frequency], 1e-4), 0.5)
		found = append(found, p.refine(nearer.refine(b, width, 10), width, 30))
	}
	best = p.best(found)

	// In a dark room the floor is known, which pins down slopes that meet between two rows.
	dark := best
	dark[slope], dark[floor] = min(best[slope]*(1+2*best[floor]), 0.5), 0
	if dark = p.refine(dark, floor, 20); p.misfit(&dark) <= p.misfit(&best)*1.05 {
		return dark, true
	}
	return best, true
}

// searchUneven returns the best bands of any width, given the best of even ones.
func (p *profile) searchUneven(even bands) bands {
	vague, found := p.blurred(0.03), []bands{p.refine(even, parameters, 30)}
	for _, start := range p.peaks() {
		for _, start[width] = range []float64{0.25, 0.75} {
			start[slope] = 0.15
			found = append(found, p.refine(vague.refine(vague.guessFloor(start), parameters, 10), parameters, 6))
		}
	}
	return p.best(found)
}

func (p *profile) guessFloor(b bands) bands {
	var all []bands
	for _, b[floor] = range []float64{0.01, 0.1, 0.4, 1.5, 5, 20} {
		all = append(all, b)
	}
	return p.best(all)
}

func (p *profile) blurred(doubt float64) *profile {
	blurred := &profile{slices.Clone(p.pairs), p.lag}
	for y, pair := range p.pairs {
		blurred.pairs[y].doubt = math.Hypot(pair.doubt, doubt)
	}
	return blurred
}

func (p *profile) best(all []bands) (best bands) {
	lowest := math.Inf(1)
	for _, b := range all {
		if misfit := p.misfit(&b); misfit < lowest {
			best, lowest = b, misfit
		}
	}
	return best
}

// peaks returns the frequency and phase of the strongest few waves in the change from row to row.
func (p *profile) peaks() []bands {
	const most, oversampling = 4, 16
	n := len(p.pairs)
	size := oversampling
	for size < oversampling*n {
		size *= 2
	}
	changes := make([]float64, size)
	// Only the direction of a change counts, so that dark corners and the scene's edges do not drown the rest.
	for y, pair := range p.pairs {
		changes[y] = math.Tanh((pair.share - 0.5) / (4 * pair.doubt))
	}
	spectrum := fourier.NewFFT(size).Coefficients(nil, changes)
	// Steep slopes have harmonics as strong as the fundamental, so those are played down.
	strength := func(k int) float64 { return cmplx.Abs(spectrum[k]) / math.Sqrt(float64(k)) }
	var peaks []int
	for k := max(2, size/n); k < size/4; k++ {
		if strength(k) > strength(k-1) && strength(k) >= strength(k+1) {
			peaks = append(peaks, k)
		}
	}
	slices.SortFunc(peaks, func(a, b int) int { return cmp.Compare(strength(b), strength(a)) })
	var starts []bands
	for _, k := range peaks[:min(len(peaks), most)] {
		// A change belongs midway between its rows, and leads the light by a quarter of a cycle.
		f := float64(k) / float64(size)
		starts = append(starts, bands{frequency: f, phase: cmplx.Phase(spectrum[k])/(2*math.Pi) - 0.25 + f*float64(n-p.lag)/2, width: 0.5})
	}
	return starts
}
