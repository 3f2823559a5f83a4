package hdr

import (
	"image"
	"math"
	"slices"

	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// leniency discounts the evidence against rows that hardly lag the anchors: they have little time to see a ghost.
const leniency = 0.85

// measureDoubt returns, for each class but the anchors, by how much light its
// rows differ from the anchors beyond what shake, noise and fine detail explain.
// That is where a subject moved on its own. The maps have the sub-images' size,
// and those are overwritten.
func (f *frame) measureDoubt(subs []subImage, motion shake) []*raster.Image {
	doubts, lags := make([]*raster.Image, len(subs)), make([]float64, len(subs))
	for class, sub := range subs {
		lags[class] = math.Abs(f.windowsOf(sub, motion.bounds)[0].middle())
	}
	anchors := subs[0].light
	excess, scratch := raster.NewImage(anchors.Width, anchors.Height, f.channels()), raster.NewImage(anchors.Width, anchors.Height, 2)
	for class := 1; class < len(subs); class++ {
		sub := subs[class]
		clear(excess.Pix)
		for c := range f.channels() {
			f.exceed(excess.Plane(c), scratch, anchors.Plane(c), subImage{light: sub.light.Plane(c), rows: sub.rows}, motion)
		}
		severity := float32(1)
		if lags[class] <= slices.Max(lags)/3 {
			severity = leniency
		}
		doubts[class] = f.ghosts(excess, sub.light, max((f.spacing(subs)+1)/2, 3), severity)
	}
	return doubts
}

// exceed sets dst to how far a sub-image lies outside the bounds on what it would
// show of a scene that moves only with the camera. The bounds differ beside
// highlights, which clip after the shake has blurred them but before the sub-image does.
func (f *frame) exceed(dst, scratch, anchors *raster.Image, sub subImage, motion shake) {
	clear(scratch.Pix)
	least, most, clipped := dst, scratch.Plane(0), scratch.Plane(1)
	for y := range anchors.Height {
		kernel.Limit(clipped.Row(0, y), anchors.Row(0, y), -1, 1/f.rows[sub.near(2*y)].gain)
	}
	views := make([]viewer, parallel.Workers())
	parallel.Bands(motion.tiles(), 1, func(worker, tile, _ int) {
		area := motion.tile(tile)
		own := image.Rectangle{Min: area.Min.Div(2), Max: area.Max.Div(2)}
		for _, pair := range [...][2]*raster.Image{{least, clipped}, {most, anchors}} {
			seen, ok := views[worker].blurred(pair[1], own, motion.velocities[tile].times(0.5), f.windowsOf(sub, area))
			for y := 0; ok && y < own.Dy(); y++ {
				copy(pair[0].Row(0, own.Min.Y+y)[own.Min.X:own.Max.X], seen[y*own.Dx():])
			}
		}
	})
	parallel.Rows(dst.Height, func(y int) {
		ceiling := 1 / f.rows[sub.near(2*y)].gain
		lo, hi := least.Row(0, y), most.Row(0, y)
		for x, v := range sub.light.Row(0, y) {
			lo[x] = v - min(max(v, lo[x]), hi[x], ceiling)
		}
	})
}
