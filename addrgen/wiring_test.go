package addrgen

import (
	"hash/crc32"
	"math"
	"slices"
	"strings"
	"testing"
)

func mustWire(t testing.TB, text string, width, rows int) Wiring {
	t.Helper()
	w, err := ParseWiring(text, width, rows)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func TestLatticeDesignReproducesThePaperAndBeatsIt(t *testing.T) {
	for _, c := range []struct {
		search   string
		size     int
		want     string
		distance float64
	}{
		{"lattice:paper", 9, "", 2.2361},
		{"lattice:paper", 64, "", 3.7417},
		{"lattice:paper", 256, "lattice:39,7", 6.4807},
		{"lattice", 64, "", 4.2426},
		{"lattice", 256, "lattice:73,120", 6.9282},
	} {
		w := mustWire(t, c.search, c.size, c.size)
		if got := w.Packing(c.size, c.size).Distance; math.Abs(got-c.distance) > 1e-4 || c.want != "" && w.String() != c.want {
			t.Errorf("%s for %d is %v at %.4f; want %s at %.4f", c.search, c.size, w, got, c.want, c.distance)
		}
	}
}

func TestPackingMeetsKeplersDensityAtTheBound(t *testing.T) {
	p := mustWire(t, "lattice:39,7", 256, 256).Packing(256, 256)
	if kepler := p.Density * p.Bound * p.Bound * p.Bound / (p.Distance * p.Distance * p.Distance); math.Abs(p.Bound-7.155) > 1e-3 || math.Abs(kepler-0.7405) > 1e-4 {
		t.Errorf("got %+v, which would be %.4f dense at the bound", p, kepler)
	}
	if got := (Wiring{}).Packing(30, 20).Distance; got != 1 {
		t.Errorf("neighbours in a row are %v apart", got)
	}
}

// The twin tries every a and b, and measures between the samples themselves.
func TestLatticeDesignMatchesExhaustiveSearch(t *testing.T) {
	for _, size := range [][2]int{{1, 40}, {2, 33}, {3, 50}, {9, 9}, {7, 2}, {5, 1}, {40, 12}, {16, 30}, {31, 31}, {20, 48}} {
		width, rows := size[0], size[1]
		want := 0
		for a := range rows {
			for b := range rows {
				if gcd(a, rows) == 1 {
					want = max(want, closestSquare(Wiring{Kind: WiredLattice, A: a, B: b}.Lines(width, rows), width, rows))
				}
			}
		}
		w := mustWire(t, "lattice", width, rows)
		if got := w.Packing(width, rows).Distance; got != math.Sqrt(float64(want)) {
			t.Errorf("%dx%d: %v is %v apart; the best is √%d", width, rows, w, got, want)
		}
	}
}

func TestEveryScanLineHoldsOnePixelOfEachColumn(t *testing.T) {
	const width, rows = 21, 36
	for _, text := range []string{"rows", "lattice", "lattice:paper", "lattice:5,12", "random", "random:7"} {
		lines := mustWire(t, text, width, rows).Lines(width, rows)
		seen := make([]bool, width*rows)
		for i, line := range lines {
			seen[int(line)*width+i%width] = true
		}
		if slices.Contains(seen, false) {
			t.Errorf("%s leaves a column out of a scan line", text)
		}
	}
}

// Stored schedules name only the seed.
func TestRandomWiringNeverChanges(t *testing.T) {
	var lines []byte
	for _, line := range mustWire(t, "random:7", 16, 200).Lines(16, 200) {
		lines = append(lines, byte(line))
	}
	if got := crc32.ChecksumIEEE(lines); got != 0xc5d5acbe {
		t.Errorf("the shuffle's checksum is now %#x", got)
	}
}

func TestBadWiringsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"lattice:6,7": "repeats pixels", "lattice:0,1": "repeats pixels", "lattice:-1,3": "between 0 and",
		"lattice:3": "unknown wiring", "lattice:": "unknown wiring", "random:x": "unknown wiring", "zigzag": "unknown wiring",
	} {
		if _, err := ParseWiring(text, 64, 64); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParseWiring(f *testing.F) {
	f.Add("lattice", uint8(9), uint8(9))
	f.Add("lattice", uint8(0), uint8(0))
	f.Add("Lattice:39, 7", uint8(3), uint8(128))
	f.Add("random:5", uint8(1), uint8(1))
	f.Fuzz(func(t *testing.T, text string, width, rows uint8) {
		w, err := ParseWiring(text, int(width), int(rows))
		if err != nil {
			return
		}
		if again := mustWire(t, w.String(), int(width), int(rows)); again != w {
			t.Errorf("%v reads back as %v", w, again)
		}
		if p := w.Packing(int(width), int(rows)); math.IsNaN(p.Distance + p.Bound + p.Density) {
			t.Errorf("%v packs as %+v", w, p)
		}
	})
}

func BenchmarkLatticeDesign4096(b *testing.B) {
	for b.Loop() {
		mustWire(b, "lattice", 4096, 4096)
	}
}
