package kernel

import "testing"

func TestSolveTwins(t *testing.T) {
	twins(t, "AddFilter4", 1e-6, func(r *rows) { AddFilter4(r.row(), r.floats(3, -1, 1), &[4]float32{0.1, 0.2, -0.3, 0.4}) })
	twins(t, "Filter3", 1e-6, func(r *rows) { Filter3(r.row(), r.floats(10, -1, 1), 5, 0.25, 0.5) })
	twins(t, "AddSquaredStep", 1e-6, func(r *rows) { AddSquaredStep(r.row(), r.floats(3, -1, 1), 3, 0.7) })
	twins(t, "AddSprings", 1e-5, func(r *rows) { AddSprings(r.row(), r.floats(14, -1, 1), r.floats(7, 0, 1), 7) })
	twins(t, "Stiffness", 1e-5, func(r *rows) { Stiffness(r.row(), r.floats(0, 0, 1), r.floats(0, 0.01, 1), 0.6, 0.2, 1e-3) })
	twins(t, "SolveCoupled", 1e-5, func(r *rows) { SolveCoupled(r.floats(0, -0.2, 1), r.floats(2*r.n, -1, 1), r.floats(2*r.n, 1, 2)) })
	twins(t, "Mix3", 1e-6, func(r *rows) {
		a, b, c := r.row(), r.row(), r.row()
		Mix3(a, b, c, a, b, c, &[9]float32{1, 0.5, -0.2, 0.3, 0, 0.9, -1, 0.1, 0.4})
	})
	twins(t, "Divide", 1e-6, func(r *rows) { Divide(r.row(), r.row(), r.floats(0, 0.1, 2)) })
	twins(t, "Tint", 1e-5, func(r *rows) { Tint(r.floats(0, 0, 1), r.floats(0, 0, 1), r.floats(0, 0, 1), 0.1, 0.01) })
	twins(t, "AddProduct", 1e-6, func(r *rows) { AddProduct(r.row(), r.row(), r.row(), 0.5) })
	twins(t, "RaiseToRatio", 1e-6, func(r *rows) { RaiseToRatio(r.row(), r.row(), r.floats(0, 0.1, 2)) })
	twins(t, "Limit", 0, func(r *rows) { Limit(r.row(), r.row(), -0.2, 0.5) })
}
