package hdr

import (
	"image"
	"math"

	"github.com/rowcam/rowcam/internal/kernel"
)

// velocity is the scene's motion across the picture, in pixels per shortest exposure.
type velocity struct{ x, y float64 }

func (v velocity) times(k float64) velocity { return velocity{k * v.x, k * v.y} }

// reach returns how far from a pixel lies the farthest point that it sees during the windows.
func (v velocity) reach(windows []window) (x, y float64) {
	var longest float64
	for _, w := range windows {
		longest = max(longest, -w.from, w.to)
	}
	return math.Abs(v.x) * longest, math.Abs(v.y) * longest
}

// run is four taps side by side, the first at (dx, dy).
type run struct {
	dx, dy int
	taps   [4]float32
}

// blur is what a pixel sees of a moving picture while it is open. Its taps sum to 1.
type blur struct {
	runs   []run
	bounds image.Rectangle // of the runs
}

// newBlur spreads points along the path over their four nearest pixels.
func newBlur(v velocity, windows []window) blur {
	reachX, reachY := v.reach(windows)
	left, top := int(reachX)+1, int(reachY)+1
	width := 2*left + 5
	grid := make([]float32, width*(2*top+2))
	var total float64
	for _, w := range windows {
		total += w.to - w.from
	}
	for _, w := range windows {
		steps := 4 + int(4*(w.to-w.from)*math.Hypot(v.x, v.y))
		share := float32((w.to - w.from) / total / float64(steps))
		for step := range steps {
			t := w.from + (w.to-w.from)*(float64(step)+0.5)/float64(steps)
			x, y := float64(left)-v.x*t, float64(top)-v.y*t
			at, right, down := int(y)*width+int(x), float32(x-math.Floor(x)), float32(y-math.Floor(y))
			grid[at] += share * (1 - right) * (1 - down)
			grid[at+1] += share * right * (1 - down)
			grid[at+width] += share * (1 - right) * down
			grid[at+width+1] += share * right * down
		}
	}
	var b blur
	for i := 0; i < len(grid); i++ {
		if grid[i] > 0 {
			r := run{dx: i%width - left, dy: i/width - top, taps: [4]float32(grid[i:])}
			b.runs = append(b.runs, r)
			b.bounds = b.bounds.Union(image.Rect(r.dx, r.dy, r.dx+4, r.dy+1))
			i += 3
		}
	}
	return b
}

// within returns the pixels whose taps all lie in an area.
func (b blur) within(area image.Rectangle) image.Rectangle {
	return image.Rectangle{Min: area.Min.Sub(b.bounds.Min), Max: area.Max.Sub(b.bounds.Max).Add(image.Pt(1, 1))}
}

// gather sets dst to what the pixels from index at onwards see of a flat plane.
func (b blur) gather(dst, plane []float32, at, stride int) {
	clear(dst)
	for i := range b.runs {
		r := &b.runs[i]
		kernel.AddFilter4(dst, plane[at+r.dy*stride+r.dx:], &r.taps)
	}
}

// scatter is gather's transpose: it adds to the plane. Padded holds the pixels'
// values between three zeros at each end.
func (b blur) scatter(plane, padded []float32, at, stride int) {
	for _, r := range b.runs {
		reversed := [4]float32{r.taps[3], r.taps[2], r.taps[1], r.taps[0]}
		kernel.AddFilter4(plane[at+r.dy*stride+r.dx:][:len(padded)-3], padded, &reversed)
	}
}
