package hdr

import (
	"image"

	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// measureDoubt returns, for each class but the anchors, by how much light its
// rows differ from the anchors beyond what shake, noise and fine detail explain.
// That is where a subject moved on its own. The maps have the sub-images' size.
func (f *frame) measureDoubt(subs []subImage, motion shake) []*raster.Image {
	doubts := make([]*raster.Image, len(subs))
	for class := 1; class < len(subs); class++ {
		sub := subs[class]
		excess := raster.NewImage(sub.light.Width, sub.light.Height, f.channels())
		for c := range f.channels() {
			f.exceed(excess.Plane(c), subs[0].light.Plane(c), subImage{light: sub.light.Plane(c), rows: sub.rows}, motion)
		}
		doubts[class] = f.ghosts(excess, sub.light, max((f.spacing(subs)+1)/2, int(T["apart"])))
	}
	return doubts
}

// exceed sets dst to how far a sub-image lies outside the bounds on what it would
// show of a scene that moves only with the camera. The bounds differ beside
// highlights, which clip after the shake has blurred them but before the sub-image does.
func (f *frame) exceed(dst, anchors *raster.Image, sub subImage, motion shake) {
	clipped := raster.NewImage(anchors.Width, anchors.Height, 1)
	for y := range anchors.Height {
		kernel.Limit(clipped.Row(0, y), anchors.Row(0, y), -1, 1/f.rows[sub.near(2*y)].gain)
	}
	least, most := dst, raster.NewImage(anchors.Width, anchors.Height, 1)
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

// ghosts returns the size of the excess where it is a ghost. Detail that only one
// class happens to see makes an excess too, but a new one at each anchor; a ghost
// carries on from one anchor to the next, straight down or at a slant. Anchors lie
// the given number of the excess's rows apart.
func (f *frame) ghosts(excess, seen *raster.Image, apart int) *raster.Image {
	width, n := excess.Width, excess.Width*excess.Height
	doubt := raster.NewImage(width, excess.Height, 1)
	if excess.Height <= 2*apart+1 || width <= 2*apart {
		return doubt
	}
	energy, allowed, product, steady, scratch := doubt.Pix, make([]float32, n), make([]float32, n), make([]float32, n), make([]float32, n)
	pool := func(plane []float32) {
		for _, distance := range [...]int{1, apart, int(T["pool"] * float64(apart))} {
			soften(plane, scratch, width, distance)
		}
	}
	for c := range excess.Channels {
		d, light := excess.Plane(c).Pix, seen.Plane(c).Pix
		kernel.AddProduct(energy, d, d, 1)
		kernel.AddProduct(allowed, light, light, float32(T["drel"]*T["drel"]))
		kernel.AddSquaredStep(allowed[:n-1], light, 1, float32(T["dtex"]))
		kernel.AddSquaredStep(allowed[:n-width], light, width, float32(T["dtexy"]))
	}
	kernel.AddScaled(allowed, energy, 1)
	kernel.Scale(allowed, allowed, 1, float32(T["dnoise"])*f.noise.Read*float32(excess.Channels)+1e-20)
	pool(allowed)
	for slant := -int(T["slant"]); slant <= int(T["slant"]); slant++ {
		step := apart*width + slant*apart
		clear(product)
		for c := range excess.Channels {
			d := excess.Plane(c).Pix
			kernel.AddProduct(product[step:], d[step:], d, 0.5)
			kernel.AddProduct(product[:n-step], d, d[step:], 0.5)
		}
		pool(product)
		kernel.RaiseToRatio(steady, product, allowed)
	}
	slope, slopes := make([]float32, n), make([]float32, n)
	for _, axis := range [...]struct {
		step   int
		weight float32
	}{{1, float32(T["wx"])}, {width, float32(T["wy"])}} {
		clear(product)
		clear(slope)
		kernel.Scale(slopes, slopes, 0, 1e-12)
		for c := range excess.Channels {
			light := seen.Plane(c).Pix
			kernel.Mix2(slope[axis.step:n-axis.step], light[2*axis.step:], light, 1, -1)
			kernel.AddProduct(product, slope, excess.Plane(c).Pix, axis.weight)
			kernel.AddProduct(slopes, slope, slope, axis.weight)
		}
		pool(product)
		pool(slopes)
		kernel.Divide(slopes, product, slopes)
		kernel.Multiply(product, product, slopes)
		kernel.RaiseToRatio(steady, product, allowed)
	}
	kernel.Scale(steady, steady, float32(1/T["dwide"]), float32(-T["dcorr"]/T["dwide"]))
	kernel.Limit(steady, steady, 0, 1)
	// What was found is the core of a ghost; its fainter rim goes with it.
	soften(steady, scratch, width, 1)
	soften(steady, scratch, width, apart)
	soften(energy, scratch, width, 1)
	soften(energy, scratch, width, 2)
	kernel.Root(energy, energy, 1, 0)
	kernel.Multiply(energy, energy, steady)
	return doubt
}
