package addrgen

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
)

// WiringKind names a way of hanging pixels on scan lines.
type WiringKind uint8

// The kinds of wiring.
const (
	WiredRows    WiringKind = iota // each scan line is a row
	WiredLattice                   // pixel (x, y) hangs on line (A·y + B·x) mod rows
	WiredRandom                    // each column is shuffled on its own
)

// Wiring says which scan line resets and reads each pixel (Vera et al. 2022).
// Every scan line holds one pixel of each column. The zero value is an ordinary sensor.
type Wiring struct {
	Kind WiringKind
	A, B int
	Seed uint64
}

// Lines returns the scan line of each pixel, row by row.
func (w Wiring) Lines(width, rows int) []uint16 {
	if !wirable(width, rows) {
		return nil
	}
	lines := make([]uint16, width*rows)
	rng := rand.NewPCG(w.Seed, 0)
	for x := range width {
		for y := range rows {
			lines[y*width+x] = uint16(y)
			switch w.Kind {
			case WiredLattice:
				lines[y*width+x] = uint16((int64(w.A)*int64(y) + int64(w.B)*int64(x)) % int64(rows))
			case WiredRandom:
				// Stored schedules name only the seed, so this shuffle must never change.
				here, there := y*width+x, int(rng.Uint64()%uint64(y+1))*width+x
				lines[here], lines[there] = lines[there], lines[here]
			}
		}
	}
	return lines
}

func (w Wiring) String() string {
	switch w.Kind {
	case WiredLattice:
		return fmt.Sprintf("lattice:%d,%d", w.A, w.B)
	case WiredRandom:
		return fmt.Sprintf("random:%d", w.Seed)
	}
	return "rows"
}

// ParseWiring reads "rows", "lattice[:a,b]" or "random[:SEED]" for a sensor of the
// given size. A bare "lattice" is the one whose samples lie farthest apart, and
// "lattice:paper" is the choice of the paper's narrower search.
func ParseWiring(text string, width, rows int) (Wiring, error) {
	name, args, hasArgs := strings.Cut(strings.ToLower(text), ":")
	var w Wiring
	var errA, errB error
	switch {
	case name == "rows" && !hasArgs:
	case name == "lattice" && (!hasArgs || args == "paper"):
		if !wirable(width, rows) {
			return w, fmt.Errorf("cannot design a lattice for a sensor of %dx%d", width, rows)
		}
		w = designLattice(width, rows, hasArgs)
	case name == "lattice":
		a, b, _ := strings.Cut(args, ",")
		w.Kind = WiredLattice
		w.A, errA = strconv.Atoi(strings.TrimSpace(a))
		w.B, errB = strconv.Atoi(strings.TrimSpace(b))
	case name == "random":
		w.Kind = WiredRandom
		if hasArgs {
			w.Seed, errA = strconv.ParseUint(args, 10, 64)
		}
	default:
		errA = strconv.ErrSyntax
	}
	if errA != nil || errB != nil {
		return w, fmt.Errorf("unknown wiring %q; use rows, lattice, lattice:paper, lattice:a,b or random[:SEED]", text)
	}
	return w, w.validate(rows)
}

func (w Wiring) validate(rows int) error {
	if w.Kind != WiredLattice {
		return nil
	}
	if w.A < 0 || w.B < 0 || w.A > 1<<16 || w.B > 1<<16 {
		return fmt.Errorf("wiring %v: a and b must lie between 0 and 65536", w)
	}
	if d := gcd(w.A, rows); d != 1 {
		return fmt.Errorf("wiring %v repeats pixels: a and the %d rows share the factor %d, so a scan line would hold %d pixels of one column; choose an a with no such factor, or leave a and b out", w, rows, d, d)
	}
	return nil
}

// wirable reports whether a sensor has pixels, and no more scan lines than Lines can number.
func wirable(width, rows int) bool { return width > 0 && rows > 0 && rows <= MaxRows }

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
