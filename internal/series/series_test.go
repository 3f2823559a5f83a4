package series

import "testing"

func TestHoldsItsOwnNamesAlone(t *testing.T) {
	for _, path := range []string{"a-%02d.png", "%d.pgm", "7%3d7.dng", "%d/100%-%02d.png"} {
		for _, index := range []int{0, 7, 42, 12345} {
			if name := Name(path, index); !Holds(path, name) || Holds(name, name) || Is(name) {
				t.Errorf("%s and %s", path, name)
			}
		}
	}
	for _, name := range []string{"a-1.png", "a-001.png", "a--1.png", "a-01.pgm", "b-01.png", "a-.png", ""} {
		if Holds("a-%02d.png", name) {
			t.Errorf("holds %q", name)
		}
	}
}
