package hdr

import (
	"image"
	"math"

	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

const (
	// cell is the side of the squares that vote on the motion, each by how well it fits.
	cell = 8
	// smallest is the least side of a pyramid's top level.
	smallest = 20
	// farthest is the most pixels, on any level, that a blur may reach.
	farthest = 48
	// tether is the precision, per pixel squared, that a level grants the one above it.
	tether = 1200
)

// shake holds the velocity of each tile of the frame.
type shake struct {
	grid
	velocities []velocity
}

func (s shake) at(p image.Point) velocity { return s.velocities[s.index(p)] }

// level is one storey of the sub-images' pyramid, in green or grey.
type level struct {
	scale int // the frame's pixels to one of its own
	subs  []subImage
}

// measureShake finds the velocity at which the anchors, once blurred, look like
// the longer rows. It works from coarse to fine, and splits the frame further on
// each level, so that it follows roll and changes of speed too.
func (f *frame) measureShake(subs []subImage) shake {
	levels := []level{{scale: 2}}
	for _, sub := range subs {
		sub.light = sub.light.Plane(f.channels() / 2)
		levels[0].subs = append(levels[0].subs, sub)
	}
	for top := levels[0]; min(top.subs[0].light.Width, top.subs[0].light.Height) >= 2*smallest; {
		top = top.halve()
		levels = append(levels, top)
	}

	bounds := image.Rect(0, 0, f.light.Width, f.light.Height)
	found := shake{grid{bounds, 1, 1}, make([]velocity, 1)}
	for i := len(levels) - 1; i >= 0; i-- {
		finer := shake{grid: newGrid(bounds, 1<<i)}
		finer.velocities = make([]velocity, finer.tiles())
		parallel.Bands(finer.tiles(), 1, func(_, tile, _ int) {
			area := finer.tile(tile)
			finer.velocities[tile] = f.refine(levels[i], area, found.at(centre(area)))
		})
		found = finer
	}
	return found
}

func (l level) halve() level {
	halve := func(m *raster.Image) *raster.Image {
		half := raster.NewImage((m.Width+1)/2, (m.Height+1)/2, 1)
		flow.Halve(half, m)
		return half
	}
	top := level{scale: 2 * l.scale}
	for _, sub := range l.subs {
		top.subs = append(top.subs, subImage{halve(sub.light), halve(sub.clipped), sub.rows})
	}
	return top
}

// normal holds the normal equations of a change of velocity.
type normal struct{ xx, xy, yy, x, y float64 }

func (n *normal) add(m normal, weight float64) {
	*n = normal{n.xx + weight*m.xx, n.xy + weight*m.xy, n.yy + weight*m.yy, n.x + weight*m.x, n.y + weight*m.y}
}

func (n *normal) solve() velocity {
	det := n.xx*n.yy - n.xy*n.xy
	return velocity{(n.yy*n.x - n.xy*n.y) / det, (n.xx*n.y - n.xy*n.x) / det}
}

// refine improves the velocity of an area of the frame by Gauss-Newton steps.
func (f *frame) refine(l level, area image.Rectangle, start velocity) velocity {
	scale := float64(l.scale)
	own := image.Rectangle{Min: area.Min.Div(l.scale), Max: area.Max.Div(l.scale)}
	v := start
	var view viewer
	windows, lag := make([][]window, len(l.subs)), 1.0
	for class, sub := range l.subs {
		windows[class] = f.windowsOf(sub, area)
		lag = max(lag, math.Abs(windows[class][0].middle()))
	}
	for range 6 {
		var sum normal
		for class := 1; class < len(l.subs); class++ {
			if predicted, ok := view.blurred(l.subs[0].light, own, v.times(1/scale), windows[class]); ok {
				sub, t := l.subs[class], windows[class][0].middle()
				sum.add(sub.compare(predicted, own, t/scale), math.Abs(t)/lag)
			}
		}
		// Where the picture says little, stay with what the coarser level found.
		// Down the frame, fine levels say less than they seem to: the sub-images alias.
		aliasing := 1 + 3*math.Pow(float64(f.spacing(l.subs))/scale, 2)
		sum.add(normal{xx: 1, yy: aliasing, x: start.x - v.x, y: aliasing * (start.y - v.y)}, tether*lag*lag/(scale*scale))
		step := sum.solve()
		pixels := math.Hypot(step.x, step.y) * lag / scale
		if !(pixels > 0.005) {
			break
		}
		step = step.times(min(1, 1/pixels))
		v = velocity{v.x + step.x, v.y + step.y}
	}
	return v
}

// windowsOf returns the mean window of a sub-image's rows in an area.
func (f *frame) windowsOf(sub subImage, area image.Rectangle) []window {
	var mean window
	for y := area.Min.Y; y < area.Max.Y; y++ {
		w := f.rows[sub.near(y)].windows[0]
		mean.from += w.from / float64(area.Dy())
		mean.to += w.to / float64(area.Dy())
	}
	return []window{mean}
}

// compare returns what the differences between an area of the sub-image and its
// prediction say of the velocity. Lag turns a velocity into a shift. The slopes
// are the sub-image's own: those of the prediction share its noise, and would
// favour whichever blur hides the most.
func (s subImage) compare(predicted []float32, area image.Rectangle, lag float64) normal {
	width, light, clipped := s.light.Width, s.light.Pix, s.clipped.Pix
	inner := area.Intersect(image.Rect(0, 0, width, s.light.Height).Inset(2))
	var sum normal
	for top := inner.Min.Y; top < inner.Max.Y; top += cell {
		for left := inner.Min.X; left < inner.Max.X; left += cell {
			var xx, xy, yy, bx, by, misfit, count float32
			for y := top; y < min(top+cell, inner.Max.Y); y++ {
				for x := left; x < min(left+cell, inner.Max.X); x++ {
					i := y*width + x
					if clipped[i] > 0.02 {
						continue
					}
					gx, gy := (light[i+1]-light[i-1])/2, (light[i+width]-light[i-width])/2
					d := predicted[(y-area.Min.Y)*area.Dx()+x-area.Min.X] - light[i]
					xx, xy, yy, bx, by = xx+gx*gx, xy+gx*gy, yy+gy*gy, bx+gx*d, by+gy*d
					misfit, count = misfit+d*d, count+1
				}
			}
			if count >= cell*cell/4 {
				// No fit is trusted to better than a fourteenth of a pixel.
				variance := float64((misfit+(xx+yy)/200)/count) + 1e-14
				sum.add(normal{float64(xx) * lag, float64(xy) * lag, float64(yy) * lag, float64(bx), float64(by)}, lag/variance)
			}
		}
	}
	return sum
}

// viewer blurs parts of a picture, and keeps its memory.
type viewer struct{ source, result []float32 }

// blurred returns an area of a moving grey picture as seen during the windows,
// unless it moves too far. The result is valid until the next call.
func (w *viewer) blurred(picture *raster.Image, area image.Rectangle, v velocity, windows []window) ([]float32, bool) {
	if x, y := v.reach(windows); max(x, y) > farthest || area.Empty() {
		return nil, false
	}
	b := newBlur(v, windows)
	stride := area.Dx() + b.bounds.Dx()
	w.source = zeros(w.source, stride*(area.Dy()+b.bounds.Dy()))
	crop(w.source, stride, picture, area.Min.X+b.bounds.Min.X, area.Min.Y+b.bounds.Min.Y)
	w.result = zeros(w.result, area.Dx()*area.Dy())
	for y := range area.Dy() {
		b.gather(w.result[y*area.Dx():][:area.Dx()], w.source, (y-b.bounds.Min.Y)*stride-b.bounds.Min.X, stride)
	}
	return w.result, true
}
