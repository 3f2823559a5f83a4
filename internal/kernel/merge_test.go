package kernel

import "testing"

func TestMergeTwins(t *testing.T) {
	twins(t, "MergeRows", 1e-5, func(r *rows) {
		var taps [5]Tap
		for k := range taps {
			f := float32(k + 1)
			taps[k] = Tap{Gain: 1e-5 * f, Offset: -0.01 * f, Dark: 1 / f, Bright: 9 * f, LeastRoom: f}
		}
		MergeRows(r.row(), &[5][]uint16{r.counts(0), r.counts(0), r.counts(0), r.counts(0), r.counts(0)}, &taps, 50000, 9000)
	})
}
