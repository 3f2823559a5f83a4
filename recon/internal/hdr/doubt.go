package hdr

import (
	"image"
	"math"

	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// measureDoubt returns, for each class but the anchors, by how much light its
// rows differ from the anchors beyond what shake, noise and fine detail explain.
// That is where a subject moved on its own. The maps have the sub-images' size.
func (f *frame) measureDoubt(subs []subImage, motion shake) []*raster.Image {
	doubts := make([]*raster.Image, len(subs))
	width, height := subs[0].light.Width, subs[0].light.Height
	scratch := make([]float32, width*height)
	for class := 1; class < len(subs); class++ {
		doubt := raster.NewImage(width, height, 1)
		for c := range f.channels() {
			anchors, sub := subs[0].light.Plane(c), subs[class]
			sub.light = sub.light.Plane(c)
			least, most := f.predict(anchors, sub, motion)
			f.addDoubt(doubt, sub, least, most, len(f.rows)/len(subs[0].rows))
		}
		// What was found is the core of a ghost; its fainter rim goes with it.
		for _, distance := range [...]int{1, 2, 2} {
			soften(doubt.Pix, scratch, width, distance)
		}
		doubts[class] = doubt
	}
	return doubts
}

// predict returns bounds on what a sub-image would show of a scene that moves
// only with the camera. They differ beside highlights, which clip after the
// shake has blurred them but before the sub-image does.
func (f *frame) predict(anchors *raster.Image, sub subImage, motion shake) (least, most *raster.Image) {
	clipped := raster.NewImage(anchors.Width, anchors.Height, 1)
	for y := range anchors.Height {
		kernel.Limit(clipped.Row(0, y), anchors.Row(0, y), -1, 1/f.rows[sub.near(2*y)].gain)
	}
	least, most = raster.NewImage(anchors.Width, anchors.Height, 1), raster.NewImage(anchors.Width, anchors.Height, 1)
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
	return least, most
}

// addDoubt raises doubt where the sub-image leaves its bounds. A thin level line
// that only one class happens to see does so too, but only once; a ghost does it
// from one anchor to the next, which lie the given number of rows apart.
func (f *frame) addDoubt(doubt *raster.Image, sub subImage, least, most *raster.Image, spacing int) {
	height := doubt.Height
	excess := least
	parallel.Rows(height, func(y int) {
		ceiling := 1 / f.rows[sub.near(2*y)].gain
		lo, hi := least.Row(0, y), most.Row(0, y)
		for x, v := range sub.light.Row(0, y) {
			lo[x] = v - min(max(v, lo[x]), hi[x], ceiling)
		}
	})
	apart := (spacing + 1) / 2
	noiseK, texK, relK := float32(T["dnoise"]), float32(T["dtex"]), float32(T["drel"])
	parallel.Rows(height, func(y int) {
		up, down := max(y-apart, 0), min(y+apart, height-1)
		above, here, below := excess.Row(0, up), excess.Row(0, y), excess.Row(0, down)
		seenAbove, seen, seenBelow := sub.light.Row(0, up), sub.light.Row(0, y), sub.light.Row(0, down)
		expected, out := most.Row(0, y), doubt.Row(0, y)
		for x, d := range here {
			if d*above[x] <= 0 || d*below[x] <= 0 {
				continue
			}
			steady := min(abs(d), abs(above[x]), abs(below[x]))
			noise := float32(math.Sqrt(float64(f.noise.Variance(expected[x]))))
			detail := abs(seenAbove[x]-seen[x]) + abs(seenBelow[x]-seen[x])
			out[x] = max(out[x], steady-noiseK*noise-relK*abs(seen[x])-texK*detail)
		}
	})
}
