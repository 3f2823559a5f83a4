package kernel

import "testing"

func TestFlowTwins(t *testing.T) {
	patch := func(r *rows) *Patch { return (*Patch)(r.floats(len(Patch{}), -1, 1)) }
	positive := func(r *rows, extra int) []float32 { return r.floats(extra, 0.5, 2) }
	terms := func(r *rows) *FlowTerms { return &FlowTerms{positive(r, 0), r.row(), positive(r, 0), r.row(), r.row()} }
	twins(t, "ComparePatch", 1e-4, func(r *rows) { r.keep(ComparePatch(patch(r), r.floats(8*13+9, -1, 1), 13, 0.3, 0.8)) })
	twins(t, "PatchMoments", 1e-4, func(r *rows) { r.keep(PatchMoments(patch(r))) })
	twins(t, "Inside", 0, func(r *rows) { Inside(r.row(), r.floats(0, -2, 9), r.floats(0, -2, 7), 7, 5) })
	twins(t, "Constrain", 1e-4, func(r *rows) {
		Constrain(terms(r), r.row(), r.row(), r.row(), r.row(), r.row(), positive(r, 0), 0.1, 0.05)
	})
	twins(t, "Link", 1e-5, func(r *rows) { Link(r.row(), r.floats(1, -1, 1), r.floats(1, -1, 1), r.row(), r.row(), 2, 0.01) })
	twins(t, "Relax", 1e-5, func(r *rows) {
		stencil := func() *Stencil { return &Stencil{positive(r, 0), positive(r, 2), positive(r, 0)} }
		Relax(r.row(), r.row(), terms(r), stencil(), stencil(), stencil(), positive(r, 0))
	})
}
