package modes

import (
	"image"
	"math"
	"slices"

	"github.com/rowcam/rowcam/camera"
)

const (
	gridWidth, gridHeight = 32, 24
	// A cell has moved if its level changed by leastChange, and by standOut times as much as
	// that of nine cells in ten. So neither noise nor a shaking hand draws the gaze.
	leastChange, standOut = 0.01, 4
	// linger is for how many views the gaze stays where it last saw motion.
	linger = 8
)

// gaze places the inset. It follows what moves, and otherwise scans, bouncing off the edges.
type gaze struct {
	bounds image.Rectangle
	size   image.Point
	period int // of the mosaic
	corner image.Point
	step   image.Point
	wait   int

	levels []float64 // of the last view, by cell
	light  float64   // its exposure times its gain
}

func newGaze(bounds image.Rectangle, size image.Point, period int) gaze {
	// The sides are crossed in 13 and 29 steps or so, which soon covers everything between them.
	room := bounds.Size().Sub(size)
	return gaze{bounds: bounds, size: size, period: period, corner: room.Div(2), step: image.Pt(room.X/13+1, room.Y/29+1)}
}

// region starts on a whole cell of the mosaic, so that the sensor need not shrink it.
func (g *gaze) region() image.Rectangle {
	return image.Rectangle{Max: g.size}.Add(g.corner.Div(g.period).Mul(g.period))
}

// see moves the gaze on, given a view of the whole scene.
func (g *gaze) see(f *camera.Frame) {
	if target, moved := g.motion(f); moved {
		g.corner, g.wait = g.corner.Add(target.Sub(g.size.Div(2))).Div(2), linger
	} else if g.wait = max(g.wait-1, 0); g.wait == 0 {
		g.corner = g.corner.Add(g.step)
	}
	room := g.bounds.Size().Sub(g.size)
	g.corner.X, g.step.X = bounce(g.corner.X, g.step.X, room.X)
	g.corner.Y, g.step.Y = bounce(g.corner.Y, g.step.Y, room.Y)
}

func bounce(at, step, room int) (int, int) {
	if at <= 0 && step < 0 || at >= room && step > 0 {
		step = -step
	}
	return min(max(at, 0), room), step
}

// motion returns the middle of the cell that changed most since the last view, if it stands out.
func (g *gaze) motion(f *camera.Frame) (at image.Point, moved bool) {
	change, light := g.levels, g.light
	g.levels, g.light = cellLevels(f), float64(f.Schedule.Exposure(0))*f.Gain
	if light != g.light {
		return at, false
	}
	for i := range change {
		change[i] = math.Abs(change[i] - g.levels[i])
	}
	most := slices.Max(change)
	cell, size := slices.Index(change, most), f.Region.Size()
	at = image.Pt((2*(cell%gridWidth)+1)*size.X/(2*gridWidth), (2*(cell/gridWidth)+1)*size.Y/(2*gridHeight))
	slices.Sort(change)
	return at.Add(f.Region.Min), most > max(leastChange, standOut*change[len(change)*9/10])
}

// cellLevels returns the root of each cell's mean light, in which photon noise is alike everywhere.
func cellLevels(f *camera.Frame) []float64 {
	raw, levels := f.Raw, make([]float64, gridWidth*gridHeight)
	for i := range levels {
		x, y := i%gridWidth, i/gridWidth
		sum, n := 0, 0
		for row := y * raw.Height / gridHeight; row < (y+1)*raw.Height/gridHeight; row++ {
			for _, count := range raw.Row(row)[x*raw.Width/gridWidth : (x+1)*raw.Width/gridWidth] {
				sum, n = sum+int(count)-raw.BlackLevel, n+1
			}
		}
		levels[i] = math.Sqrt(float64(max(sum, 0)) / float64(max(n, 1)) / float64(raw.White()-raw.BlackLevel))
	}
	return levels
}
