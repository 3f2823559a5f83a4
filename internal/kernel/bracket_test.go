package kernel

import "testing"

func TestBracketTwins(t *testing.T) {
	twins(t, "AddAgreeing", 1e-5, func(r *rows) {
		AddAgreeing(r.row(), r.row(), r.row(), r.floats(0, 0, 1), r.row(), r.floats(0, 0, 1), &Agreement{0.1, 0.2, 0.05, 0.1, 1.5, 3})
	})
	twins(t, "AddShare", 1e-6, func(r *rows) { AddShare(r.row(), r.row(), r.floats(0, 0, 9)) })
	twins(t, "DifferenceBelow", 1e-6, func(r *rows) { DifferenceBelow(r.row(), r.row(), r.row(), 0.4) })
	twins(t, "Root", 1e-3, func(r *rows) { Root(r.row(), r.row(), 0.9, 0.3) })
}
