// Package flow estimates dense optical flow and warps pictures along it.
//
// The method is dense inverse search (Kroeger et al., ECCV 2016). On each level of
// a pyramid, coarse to fine, small patches are matched, their votes are blended
// into a dense field, and a variational step refines the field pixel by pixel.
package flow

import (
	"github.com/rowcam/rowcam/raster"
)

// Field is the motion from one picture to another, in pixels: what the first
// shows at (x, y), the second shows at (x+U, y+V).
type Field struct{ U, V *raster.Image }

// NewField returns a field without motion.
func NewField(width, height int) Field {
	return Field{raster.NewImage(width, height, 1), raster.NewImage(width, height, 1)}
}

// Clone returns a copy that shares no memory with f.
func (f Field) Clone() Field {
	clone := NewField(f.U.Width, f.U.Height)
	copy(clone.U.Pix, f.U.Pix)
	copy(clone.V.Pix, f.V.Pix)
	return clone
}

// Options sets how hard the estimator works.
type Options struct {
	Finest     int     // the last pyramid level searched; 0 is full size, 1 is half
	Stride     int     // pixels from one patch to the next, up to 8
	Descents   int     // Gauss-Newton steps for each patch
	Warps      int     // times that the variational step linearises the pictures, on each level
	Sweeps     int     // relaxation sweeps for each linearisation
	Smoothness float32 // weight of the field's total variation against the pictures
	Noise      float32 // slopes below this, per pixel, count as noise
	Median     bool    // remove outliers after each level
}

// Fast returns options for video.
func Fast() Options {
	return Options{Finest: 1, Stride: 4, Descents: 4, Warps: 1, Sweeps: 5, Smoothness: 2, Noise: 0.004}
}

// Fine returns options for the most accurate field.
func Fine() Options {
	return Options{Stride: 4, Descents: 8, Warps: 3, Sweeps: 10, Smoothness: 2, Noise: 0.004, Median: true}
}

// Estimate returns the flow from a to b at their own size. Both are grey, of one
// size, finite, and about 0 to 1; Prepare makes such pictures of linear light.
func Estimate(a, b *raster.Image, opt Options) Field {
	field := NewField(a.Width, a.Height)
	new(Estimator).Coarse(a, b, opt).ResizeTo(field)
	return field
}

// Estimator keeps its memory from one pair of pictures to the next. The zero
// value is ready; it serves one goroutine at a time.
type Estimator struct {
	memory arena
	levels []level
}

// level is one storey of the two pictures' pyramids, with the flow found on it.
type level struct {
	a, b  *raster.Image
	field Field
}

// Coarse returns the flow from a to b at the size, and in the pixels, of the finest
// level searched. The field is valid until the next call.
func (e *Estimator) Coarse(a, b *raster.Image, opt Options) Field {
	e.memory.release(0)
	e.levels = append(e.levels[:0], level{a: a, b: b})
	for min(a.Width, a.Height) >= 2*patch {
		a, b = e.halve(a), e.halve(b)
		e.levels = append(e.levels, level{a: a, b: b})
	}
	levels := e.levels[min(opt.Finest, len(e.levels)-1):]
	for i := range levels {
		levels[i].field = Field{e.memory.like(levels[i].a), e.memory.like(levels[i].a)}
	}
	top := len(levels) - 1
	clear(levels[top].field.U.Pix)
	clear(levels[top].field.V.Pix)
	for i := top; i >= 0; i-- {
		if i < top {
			levels[i+1].field.ResizeTo(levels[i].field)
		}
		e.search(levels[i], opt)
		e.refine(levels[i].a, levels[i].b, levels[i].field, opt)
	}
	return levels[0].field
}

func (e *Estimator) halve(src *raster.Image) *raster.Image {
	dst := e.memory.image((src.Width+1)/2, (src.Height+1)/2)
	Halve(dst, src)
	return dst
}
