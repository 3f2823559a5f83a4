package video

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/metric"
	"github.com/rowcam/rowcam/raster"
)

func quietly(float64) {}

// disc is a bright disc that crosses still stripes during the readout, from 0 to 1.
func disc(x, y int, when float64) float32 {
	stripes := 0.35 + 0.15*math.Sin(0.9*float64(x))*math.Sin(0.5*float64(y))
	cover := min(max(10-math.Hypot(float64(x)-14-24*when, float64(y)-16), 0), 1)
	return float32(stripes + cover*(0.9-stripes))
}

// film returns a snapshot of disc, and the frames that it was sampled from.
func film(t testing.TB, wiring string, width, height, count int) (*Samples, []*raster.Image) {
	t.Helper()
	w, err := addrgen.ParseWiring(wiring, width, height)
	if err != nil {
		t.Fatal(err)
	}
	s, truth := &Samples{raster.NewImage(width, height, 1), w.Lines(width, height), height}, black(width, height, count)
	for i := range s.Pix {
		for f := range truth {
			truth[f].Pix[i] = disc(i%width, i/width, (float64(f)+0.5)/float64(count))
		}
		s.Pix[i] = truth[s.frameOf(i, count)].Pix[i]
	}
	return s, truth
}

func black(width, height, count int) []*raster.Image {
	frames := make([]*raster.Image, count)
	for f := range frames {
		frames[f] = raster.NewImage(width, height, 1)
	}
	return frames
}

func solved(solve Solver, s *Samples, count int) []*raster.Image {
	frames := black(s.Width, s.Height, count)
	solve(s, frames, quietly)
	return frames
}

func meanPSNR(frames, truth []*raster.Image) (mean float64) {
	for f := range frames {
		mean += metric.PSNR(frames[f], truth[f]) / float64(len(frames))
	}
	return mean
}

func TestNearestMatchesExhaustiveSearch(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		width, height := 1+rng.IntN(24), 1+rng.IntN(24)
		count := 1 + rng.IntN(height)
		s, _ := film(t, "random", width, height, count)
		for i := range s.Pix {
			s.Pix[i] = float32(i) // so that a frame names the pixels that it took
		}
		square := func(i, j int) int { return (i%width-j%width)*(i%width-j%width) + (i/width-j/width)*(i/width-j/width) }
		for f, frame := range solved(Nearest, s, count) {
			for i, took := range frame.Pix {
				for j := range s.Pix {
					if s.frameOf(int(took), count) != f || s.frameOf(j, count) == f && square(i, j) < square(i, int(took)) {
						t.Fatalf("%dx%d, frame %d of %d: pixel %d took %v, though there is %d", width, height, f, count, i, took, j)
					}
				}
			}
		}
	}
}

func TestLearnedBeatsNearestNeighbour(t *testing.T) {
	for _, c := range []struct {
		name, wiring         string
		width, height, count int
		gain                 float64
	}{
		{"as trained", "lattice", 48, 64, 32, 5},
		{"odd size", "random", 51, 45, 7, 5},
		{"a frame a line", "lattice", 48, 50, 50, 5},
	} {
		s, truth := film(t, c.wiring, c.width, c.height, c.count)
		got, base := meanPSNR(solved(Learned(trained(t), 1), s, c.count), truth), meanPSNR(solved(Nearest, s, c.count), truth)
		if better := got > base+c.gain; !better {
			t.Errorf("%s: %.2f dB against %.2f", c.name, got, base)
		}
	}
}

func TestLowRankHoldsTheSamplesAndFindsStillStructure(t *testing.T) {
	const count = 8
	s, truth := film(t, "random", lowRankSide+6, 24, count)
	for i := range s.Pix {
		s.Pix[i] = disc(i%s.Width, i/s.Width, -9) // out of sight
		for _, frame := range truth {
			frame.Pix[i] = s.Pix[i]
		}
	}
	frames := solved(LowRank, s, count)
	for i, want := range s.Pix {
		if got := frames[s.frameOf(i, count)].Pix[i]; abs(got-want) > 1e-5 {
			t.Fatalf("sample %d is %v, and came out as %v", i, want, got)
		}
	}
	got, base := meanPSNR(frames, truth), meanPSNR(solved(Nearest, s, count), truth)
	if better := got > base+1; !better {
		t.Errorf("%.2f dB against %.2f", got, base)
	}
}

// A view that was turned back wrongly would lower the score.
func TestEachDoublingOfViewsHelps(t *testing.T) {
	s, truth := film(t, "lattice", 45, 32, 32)
	last := 0.0
	for count := 1; count <= len(viewsOf(s)); count *= 2 {
		got := meanPSNR(solved(Learned(trained(t), count), s, 32), truth)
		if helps := got > last-0.1; !helps {
			t.Errorf("%d views give %.2f dB, and half as many %.2f", count, got, last)
		}
		last = got
	}
}

func TestSteadyFramesAreMadeToFollowAFlickeringLamp(t *testing.T) {
	s, truth := film(t, "lattice", 48, 32, 32)
	lamp := func(frame int) float32 { return 0.4 + 0.2*float32(frame%2) }
	for i := range s.Pix {
		s.Pix[i] = lamp(s.frameOf(i, len(truth)))
	}
	for _, frame := range truth {
		kernel.Scale(frame.Pix, frame.Pix, 0, 0.5)
	}
	followFlicker(s, truth)
	for f, frame := range truth {
		if mean := sum(frame.Pix) / float32(len(frame.Pix)); abs(mean-lamp(f)) > 0.03 {
			t.Errorf("frame %d has the level %.3f, and the lamp %.1f", f, mean, lamp(f))
		}
	}
}

func TestEveryViewOfALatticeIsUpright(t *testing.T) {
	for _, wiring := range []string{"lattice:9,4", "lattice:23,4", "lattice:9,28", "lattice:5,12", "lattice:27,20"} {
		s, _ := film(t, wiring, 40, 32, 32)
		for _, v := range viewsOf(s) {
			var seen tile
			seen.load(s, cut(s.Height, tileSide, tileOverlap)[0], cut(s.Width, tileSide, tileOverlap)[0], v, true)
			at := seen.width*seen.height/2 + seen.width/2
			lag := func(i int) int { return int(seen.times[i]-seen.times[at]+steps) % steps }
			if down, across := lag(at+seen.width), lag(at+1); down > steps/2 || across > down {
				t.Errorf("%s, %+v: time rises by %d down and %d across", wiring, v, down, across)
			}
		}
	}
}

func TestStillDetailKeepsFullResolutionAcrossTiles(t *testing.T) {
	s, truth := film(t, "lattice", tileSide+40, 32, 32)
	frames := solved(Learned(trained(t), 1), s, 32)
	for x := 96; x < s.Width; x++ { // the disc never comes here
		var squares float64
		for f, frame := range frames {
			for y := range s.Height {
				miss := float64(frame.Row(0, y)[x] - truth[f].Row(0, y)[x])
				squares += miss * miss
			}
		}
		// The stripes' own RMS is 0.075, most of which any blur or seam would lose.
		if rms := math.Sqrt(squares / float64(len(frames)*s.Height)); !(rms < 0.01) {
			t.Fatalf("column %d is off by %.3f RMS", x, rms)
		}
	}
}

func TestTilesCoverEachPlaceOnce(t *testing.T) {
	for _, size := range [][2]int{{tileSide, tileOverlap}, {lowRankSide, lowRankOverlap}} {
		for n := 1; n < 1500; n++ {
			total := make([]float32, n)
			for _, e := range cut(n, size[0], size[1]) {
				if len(e.weights) > size[0] {
					t.Fatalf("a tile of %d is %d long", n, len(e.weights))
				}
				for i, w := range e.weights {
					total[e.start+i] += w
				}
			}
			if slices.Min(total) != 1 || slices.Max(total) != 1 {
				t.Fatalf("the weights of %d places sum to %v..%v", n, slices.Min(total), slices.Max(total))
			}
		}
	}
}

func TestLimitSingularValues(t *testing.T) {
	// The rows are the sum and the difference of orthogonal ones, of lengths 10 and 1.
	matrix, want := []float32{6, 8, 1, 6, 8, -1}, []float32{3, 4, 1, 3, 4, -1}
	limitSingularValues(matrix, make([]float32, 3), 2, 5*math.Sqrt2)
	if !slices.EqualFunc(matrix, want, func(a, b float32) bool { return abs(a-b) < 1e-5 }) {
		t.Errorf("got %v, want %v", matrix, want)
	}
}

func TestFadeMatchesExp(t *testing.T) {
	for v := float32(0); v < fadeEnd; v += 0.0037 {
		if ratio := float64(fade(v)) / math.Exp(-float64(v)); math.Abs(ratio-1) > 2e-6 {
			t.Fatalf("fade(%v) is %v of the right value", v, ratio)
		}
	}
}

func BenchmarkSolvers(b *testing.B) {
	s, _ := film(b, "lattice", 256, 256, 32)
	for name, solve := range map[string]Solver{"nearest": Nearest, "low rank": LowRank, "learned": Learned(trained(b), 1)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				solved(solve, s, 32)
			}
		})
	}
}
