package video

import (
	"runtime"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/raster"
)

// Until developAll, a colour frame holds a mosaic in its first plane and scratch
// in the others, so that colour takes little memory beyond the output.

// tintBlur is the scale, in pixels, below which detail is taken to be grey.
const tintBlur = 1.5

// solveColors solves each of the mosaic's four sites as a snapshot of half the size.
func solveColors(s *Samples, frames []*raster.Image, solve Solver, progress func(float64)) {
	parts := make([]*raster.Image, len(frames))
	for site := range 4 {
		left, top := site%2, site/2
		width, height := (s.Width+1-left)/2, (s.Height+1-top)/2
		if width*height == 0 {
			continue
		}
		pixel := func(i int) int { return (2*(i/width)+top)*s.Width + 2*(i%width) + left }
		part := &Samples{raster.NewImage(width, height, 1), make([]uint16, width*height), s.Turns}
		for i := range part.Pix {
			part.Pix[i], part.Turn[i] = s.Pix[pixel(i)], s.Turn[pixel(i)]
		}
		for f, frame := range frames {
			parts[f] = &raster.Image{Pix: frame.Plane(1).Pix[:width*height], Width: width, Height: height, Channels: 1}
			clear(parts[f].Pix)
		}
		solve(part, parts, stage(progress, site, 4))
		for f, frame := range frames {
			for i, light := range parts[f].Pix {
				frame.Pix[pixel(i)] = light
			}
		}
	}
}

// solveBrightness improves on solveColors, which gives each colour a quarter of
// the samples. Tint changes slowly, so it is taken from that result and off the
// samples; they are then solved together as grey, and the tint is put back.
func solveBrightness(s *Samples, mosaic raster.Mosaic, frames []*raster.Image, solve Solver, progress func(float64)) {
	greys := make([]*raster.Image, len(frames))
	for f, frame := range frames {
		keepTint(frame, mosaic)
		greys[f] = frame.Plane(1)
		clear(greys[f].Pix)
	}
	for i := range s.Pix {
		s.Pix[i] -= frames[s.frameOf(i, len(frames))].Pix[i]
	}
	solve(s, greys, progress)
	for f, frame := range frames {
		kernel.AddScaled(frame.Plane(0).Pix, greys[f].Pix, 1)
	}
}

// keepTint replaces a frame's mosaic by how far each pixel's colour lies above grey thereabouts.
func keepTint(frame *raster.Image, mosaic raster.Mosaic) {
	tint, spread, scratch := frame.Plane(0).Pix, frame.Plane(1).Pix, frame.Plane(2).Pix
	width := frame.Width
	develop.Soften(spread, tint, scratch, width, 1) // grey, whatever the mosaic's phase
	kernel.AddScaled(tint, spread, -1)
	for color, sparsity := range [...]float32{4, 2, 4} {
		clear(spread)
		eachOfColor(frame, mosaic, color, func(i int) { spread[i] = sparsity * tint[i] })
		blur(spread, scratch, width, frame.Height, tintBlur)
		eachOfColor(frame, mosaic, color, func(i int) { tint[i] = spread[i] })
	}
}

func eachOfColor(frame *raster.Image, mosaic raster.Mosaic, color int, visit func(pixel int)) {
	for y := range frame.Height {
		for x := range frame.Width {
			if mosaic.Channel(x, y) == color {
				visit(y*frame.Width + x)
			}
		}
	}
}

// developAll turns mosaics into colour.
func developAll(frames []*raster.Image, sensor *addrgen.Sensor) {
	const largeFrame = 1 << 18
	for f, frame := range frames {
		frames[f] = develop.Color(frame.Plane(0), sensor)
		if len(frame.Pix) > largeFrame {
			runtime.GC() // left alone, the collector would wait for a second copy of the clip
		}
	}
}
