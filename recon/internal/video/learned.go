package video

import (
	"slices"

	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon/internal/neural"
)

const (
	// steps is the length of the readout in the network's unit of time. Whatever the
	// sensor and the frame count, one pixel in 32 is seen in each step.
	steps = 32
	// The tracker halves its grid four times.
	tileMultiple          = 16
	tileSide, tileOverlap = 384, 64
	// maxWorkers bounds the scratch memory on machines with many cores.
	maxWorkers = 6
)

// Learned returns the default solver, which averages up to eight views. It tracks
// the scene with one network, carries every sample along its motion into each
// frame, and paints that frame with another. scripts/videonet/decoder.py is its twin.
// The solver keeps its memory, and is for one goroutine at a time.
func Learned(net *neural.Network, viewCount int) Solver {
	t := &tile{net: net}
	painters := make([]painter, min(parallel.Workers(), maxWorkers))
	return func(s *Samples, frames []*raster.Image, progress func(float64)) {
		down, across := cut(s.Height, tileSide, tileOverlap), cut(s.Width, tileSide, tileOverlap)
		passes := len(down) * len(across) * viewCount
		// A frame longer than a step is the mean of several instants.
		instants := ceilDiv(steps, len(frames))
		share := 1 / float32(instants*viewCount)
		views := viewsOf(s)
		for pass := range passes {
			v, place := views[pass%viewCount], pass/viewCount
			t.load(s, down[place/len(across)], across[place%len(across)], v, len(frames) <= steps)
			t.track()
			first := 0
			for batch := range slices.Chunk(frames, 2*len(painters)) {
				parallel.Bands(len(batch), 2, func(_, from, to int) {
					for i := from * instants; i < to*instants; i++ {
						when := steps * (float32(first*instants+i) + 0.5) / float32(len(frames)*instants)
						t.addTo(batch[i/instants], painters[from/2].paint(t, v.time(when)), share*v.sign())
					}
				})
				first += len(batch)
				stage(progress, pass, passes)(float64(first) / float64(len(frames)))
			}
		}
		followFlicker(s, frames)
	}
}

// tile is one view of one part of a snapshot, and what the tracker made of it.
type tile struct {
	net           *neural.Network
	width, height int
	light, times  []float32 // of each sample; times are in steps
	pixel         []int32   // where it lies in the frame
	weight        []float32 // and how much of that pixel this tile gives

	// Light is measured from its local means and in units of its local contrast,
	// so that dim and faint scenes look like any other.
	mean, broad, contrast []float32
	coarse                struct{ mean, contrast []float32 } // of each cell

	bins     bins
	input    neural.Tensor
	scratch  neural.Scratch
	features *neural.Tensor
	sketch   []sketchCell
	sources  []sketchCell // the sketch at each sample's place and time
}

// load takes a tile's samples, mirrored beyond its ends to fill the last cells. If
// whole is set, their times go to the middle of their steps, as in Eq. 8 of the paper.
func (t *tile) load(s *Samples, rows, columns extent, v view, whole bool) {
	height, width := ceilDiv(len(rows.weights)+v.inset, tileMultiple)*tileMultiple, ceilDiv(len(columns.weights)+v.inset, tileMultiple)*tileMultiple
	t.width, t.height = width, height
	if v.transposed {
		t.width, t.height = height, width
	}
	n := width * height
	t.light, t.times, t.pixel, t.weight = zeroed(t.light, n), zeroed(t.times, n), zeroed(t.pixel, n), zeroed(t.weight, n)
	for i := range n {
		x, y := i%t.width, i/t.width
		if v.transposed {
			x, y = y, x
		}
		if v.mirrored {
			x = width - 1 - x
		}
		if v.upended {
			y = height - 1 - y
		}
		x, y = x-v.inset, y-v.inset
		pixel := develop.Mirror(rows.start+y, s.Height)*s.Width + develop.Mirror(columns.start+x, s.Width)
		when := steps * (float32(s.Turn[pixel]) + 0.5) / float32(s.Turns)
		if whole {
			when = float32(s.frameOf(pixel, steps)) + 0.5
		}
		t.light[i], t.times[i], t.pixel[i] = v.sign()*s.Pix[pixel], v.time(when), int32(pixel)
		if min(x, y) >= 0 && x < len(columns.weights) && y < len(rows.weights) {
			t.weight[i] = columns.weights[x] * rows.weights[y]
		}
	}
}

func (t *tile) addTo(frame *raster.Image, painted []float32, share float32) {
	for i, pixel := range t.pixel {
		frame.Pix[pixel] += share * t.weight[i] * painted[i]
	}
}
