package kernel

import "testing"

func TestWarpTwins(t *testing.T) {
	twins(t, "AddCounts", 1e-5, func(r *rows) { AddCounts(r.row(), r.counts(0), 64, 1e-5) })
	twins(t, "Narrow", 0, func(r *rows) { Narrow(r.counts(0), r.row(), 1<<16, 4096) })
	for period, name := range map[int]string{1: "FilterCounts grey", 2: "FilterCounts mosaic"} {
		twins(t, name, 1e-5, func(r *rows) {
			window := func() []uint16 { return r.counts(3 * period) }
			filter := &CountFilter{Weights: [16]float32(r.floats(16, -1e-5, 1e-5)), Offset: 0.1, FloorGain: 1e-5, Black: 4096}
			FilterCounts(r.row(), &[4][]uint16{window(), window(), window(), window()}, filter, period)
		})
	}
	twins(t, "Decimate", 1e-6, func(r *rows) { Decimate(r.row(), r.floats(r.n+2, -1, 1)) })
	twins(t, "Compand", 1e-6, func(r *rows) { Compand(r.row(), r.row(), 2, 0.01) })
	twins(t, "Median5", 0, func(r *rows) { Median5(r.row(), r.row(), r.row(), r.row(), r.row(), r.row()) })
	twins(t, "SampleLinear", 1e-5, func(r *rows) {
		SampleLinear(r.row(), r.floats(0, -2, 9), r.floats(0, -2, 7), r.floats(35, -1, 1), 7, 5)
	})
	twins(t, "SampleCubic", 1e-5, func(r *rows) {
		SampleCubic(r.row(), r.floats(0, -2, 9), r.floats(0, -2, 7), r.floats(35, -1, 1), 7, 5)
	})
}
