package hdr

import (
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// subImage is one class of rows at half size, for comparing with the others.
type subImage struct {
	light   *raster.Image // divided by the exposure; one plane for each colour
	clipped *raster.Image // the share of clipped samples, in green or grey
	rows    []int         // the frame's rows, or the first of each pair
}

// subImages interpolates each class over the whole frame. A pixel stands for 2×2 of the frame's.
func (f *frame) subImages() []subImage {
	width, height, period := f.light.Width/2, f.light.Height/2, f.mosaic.Period()
	subs := make([]subImage, f.classes)
	for class := range subs {
		sub := subImage{
			light:   raster.NewImage(width, height, f.channels()),
			clipped: raster.NewImage(width, height, 1),
			rows:    f.members(class, period, 0),
		}
		parallel.Rows(height, func(y int) {
			above, below, part := between(sub.rows, float64(2*y)+1-float64(period)/2)
			for i := range period {
				f.addRow(sub, y, min(above+i, len(f.rows)-1), float32(1-part))
				f.addRow(sub, y, min(below+i, len(f.rows)-1), float32(part))
			}
		})
		scratch := make([]float32, width*height)
		for c := range f.channels() {
			soften(sub.light.Plane(c).Pix, scratch, width, 1)
		}
		soften(sub.clipped.Pix, scratch, width, 1)
		subs[class] = sub
	}
	return subs
}

// addRow adds a share of the frame's row to row y of a sub-image.
func (f *frame) addRow(sub subImage, y, row int, share float32) {
	src, clip := f.light.Row(0, row), f.noise.Clip()
	for phase := range 2 {
		c, weight := f.mosaic.Channel(phase, row), share
		plentiful := c == f.channels()/2 // grey and green have two samples to a pixel
		if plentiful {
			weight /= 2
		}
		light, clipped, gain := sub.light.Row(c, y), sub.clipped.Row(0, y), weight/f.rows[row].gain
		for x := range light {
			v := src[2*x+phase]
			light[x] += gain * v
			if plentiful && v >= clip {
				clipped[x] += weight
			}
		}
	}
}

// near returns the row of the sub-image's class that is nearest to the frame's row y.
func (s subImage) near(y int) int {
	above, below, part := between(s.rows, float64(y))
	if part > 0.5 {
		return below
	}
	return above
}

// crop copies the rectangle of a grey picture at (left, top) to a flat plane. Edges repeat outwards.
func crop(dst []float32, stride int, src *raster.Image, left, top int) {
	from := min(max(-left, 0), stride)
	to := max(min(src.Width-left, stride), from)
	for y := range len(dst) / stride {
		row, out := src.Row(0, min(max(top+y, 0), src.Height-1)), dst[y*stride:][:stride]
		kernel.Scale(out[:from], out, 0, row[0])
		copy(out[from:to], row[min(max(left, 0), len(row)):])
		kernel.Scale(out[to:], out[to:], 0, row[len(row)-1])
	}
}

// spacing returns the mean number of rows from one anchor, or pair of them, to the next.
func (f *frame) spacing(subs []subImage) int {
	return (len(f.rows) + len(subs[0].rows)/2) / len(subs[0].rows)
}
