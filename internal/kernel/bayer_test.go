package kernel

import "testing"

func TestBayerTwins(t *testing.T) {
	twins(t, "CompandMosaic", 0, func(r *rows) { CompandMosaic(r.row()) })
	twins(t, "GreenRow", 1e-5, func(r *rows) {
		var mosaic [5][]float32
		for y := range mosaic {
			mosaic[y] = r.floats(4, 0, 1)
		}
		GreenRow(r.row(), &mosaic, r.row())
	})
	twins(t, "ColorRow", 1e-5, func(r *rows) {
		differences := [3][]float32{r.floats(2, -1, 1), r.floats(2, -1, 1), r.floats(2, -1, 1)}
		ColorRow(r.row(), r.row(), r.row(), r.row(), &differences, &[9]float32{1.5, -0.3, -0.2, -0.1, 1.4, -0.3, 0, -0.6, 1.6})
	})
}
