package video

import "math"

// view is a way of showing a snapshot to the network. Its errors differ from view to view, and average out.
type view struct {
	mirrored, upended, transposed, backwards bool

	negative bool
	inset    int // moves the picture against the network's cells
}

// viewsOf returns views in which a lattice's time rises downwards and rightwards, and
// faster downwards. The network is trained on those alone, so it has an eighth as much to learn.
// Among the first 2, 4 and 8, each further change is made as often as not.
func viewsOf(s *Samples) (views [8]view) {
	down, across := s.slope(0, 1), s.slope(1, 0)
	for i := range views {
		// Turning space about and time with it leaves the slopes as they were.
		reversed := i&1 != 0
		views[i] = view{
			mirrored: (across < 0) != reversed, upended: (down < 0) != reversed, backwards: reversed,
			transposed: math.Abs(across) > math.Abs(down),
			negative:   (i^i>>1)&1 != 0, inset: 2 * ((i>>1 ^ i>>2) & 1),
		}
	}
	return views
}

// slope returns the share of the readout, from −½ to ½, by which a pixel's neighbour is usually seen later.
func (s *Samples) slope(dx, dy int) float64 {
	const enough = 64
	var sin, cos float64
	for y := range min(s.Height-dy, enough) {
		for x := range min(s.Width-dx, enough) {
			lag := int(s.Turn[(y+dy)*s.Width+x+dx]) - int(s.Turn[y*s.Width+x])
			a, b := math.Sincos(2 * math.Pi * float64(lag) / float64(s.Turns))
			sin, cos = sin+a, cos+b
		}
	}
	return math.Atan2(sin, cos) / (2 * math.Pi)
}

func (v view) time(t float32) float32 {
	if v.backwards {
		return steps - t
	}
	return t
}

func (v view) sign() float32 {
	if v.negative {
		return -1
	}
	return 1
}
