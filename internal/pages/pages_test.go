package pages

import (
	"slices"
	"testing"
)

func TestResize(t *testing.T) {
	for _, n := range []int{1, 1000, huge / 6, huge / 3, huge + 1} {
		s := Resize[[3]byte](nil, n)
		if len(s) != n || slices.ContainsFunc(s, func(v [3]byte) bool { return v != [3]byte{} }) {
			t.Fatalf("got %d elements, want %d zeros", len(s), n)
		}
		s[n-1][2] = 7
		if Resize(s, 2*n)[n-1][2] != 7 {
			t.Errorf("growing from %d elements lost the last", n)
		}
		if again := Resize(s[:0], n); &again[0] != &s[0] {
			t.Errorf("%d elements were not reused", n)
		}
	}
}
