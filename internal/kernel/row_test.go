package kernel

import "testing"

func TestRowTwins(t *testing.T) {
	twins(t, "Scale", 1e-6, func(r *rows) { Scale(r.row(), r.row(), 0.3, -2) })
	twins(t, "Scale in place", 1e-6, func(r *rows) { row := r.row(); Scale(row, row, 0.3, -2) })
	twins(t, "AddScaled", 1e-6, func(r *rows) { AddScaled(r.row(), r.row(), 0.7) })
	twins(t, "Multiply", 0, func(r *rows) { Multiply(r.row(), r.row(), r.row()) })
	twins(t, "Mix2", 1e-6, func(r *rows) { Mix2(r.row(), r.row(), r.row(), 0.2, -0.9) })
	twins(t, "Mix4", 1e-6, func(r *rows) {
		Mix4(r.row(), &[4][]float32{r.row(), r.row(), r.row(), r.row()}, &[4]float32{-0.1, 0.6, 0.7, -0.2})
	})
	twins(t, "Dot", 1e-4, func(r *rows) { r.keep(Dot(r.row(), r.row())) })
}

func TestShortSliceFailsInGo(t *testing.T) {
	backing := make([]float32, 64)
	defer func() {
		if recover() == nil {
			t.Error("a short source was read past its end")
		}
	}()
	AddScaled(make([]float32, 64), backing[:40], 1)
}
