package kernel

import "testing"

func TestLanguage(t *testing.T) {
	twins(t, "Floats", 1e-4, func(r *rows) {
		r.keep(Floats(r.row(), r.floats(r.n, 0, 1), r.floats(r.n+9, -1, 1), r.floats(3, 0, 1), 3, r.n%3 > 0))
	})
	twins(t, "Integers", 0, func(r *rows) {
		Integers(r.bytes(0), r.bytes(r.n), r.counts(r.n), r.counts(2*r.n), r.row(), r.floats(20, 0, 1))
	})
	twins(t, "Crowded", 1e-5, func(r *rows) { Crowded(r.row(), r.floats(100, -1, 1), r.floats(42, -1, 1), 7) })
}
