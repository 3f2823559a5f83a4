package hdr

import (
	"image"
	"sync"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// overlap is how far tiles fade into each other on each side of their border.
const overlap = 4

// Solve returns the picture, in the sensor's colours, that best explains a frame.
// It calls progress from one goroutine at a time.
func Solve(raw *raster.Raw, s *addrgen.Schedule, progress func(done float64)) *raster.Image {
	f := newFrame(raw, s)
	subs := f.subImages()
	motion := f.measureShake(subs)
	f.confirm(motion)
	picture := f.solve(motion, f.measureDoubt(subs, motion), progress)
	f.fillRims(picture)
	return picture
}

func (f *frame) solve(motion shake, doubts []*raster.Image, progress func(done float64)) *raster.Image {
	picture := raster.NewImage(f.light.Width, f.light.Height, f.channels())
	tiles := make([]tile, parallel.Workers())
	// Tiles are added in order, so that the sums do not depend on which core was faster.
	turns := make([]sync.WaitGroup, motion.tiles()+1)
	for i := range motion.tiles() {
		turns[i+1].Add(1)
	}
	parallel.Bands(motion.tiles(), 1, func(worker, i, _ int) {
		t, own := &tiles[worker], motion.tile(i)
		t.frame, t.doubts = f, doubts
		colors := t.solve(own.Inset(-overlap).Intersect(motion.bounds), motion.velocities[i], thorough)
		turns[i].Wait()
		defer turns[i+1].Done()
		t.blend(picture, colors, own)
		progress(float64(i+1) / float64(motion.tiles()))
	})
	// Beyond full scale in the shortest exposure, nothing was measured.
	kernel.Limit(picture.Pix, picture.Pix, 0, 1)
	return picture
}

// blend adds the tile's colour planes to the picture, fading across the borders of its own area.
func (t *tile) blend(picture *raster.Image, colors []float32, own image.Rectangle) {
	fade := func(at, from, to, length int) float32 {
		share := float32(1)
		if from > 0 {
			share = min(share, (float32(at-from+overlap)+0.5)/(2*overlap))
		}
		if to < length {
			share = min(share, (float32(to+overlap-at)-0.5)/(2*overlap))
		}
		return share
	}
	area := own.Inset(-overlap).Intersect(image.Rect(0, 0, picture.Width, picture.Height))
	across := t.row[:area.Dx()]
	for i := range across {
		across[i] = fade(area.Min.X+i, own.Min.X, own.Max.X, picture.Width)
	}
	for c := range picture.Channels {
		for y := area.Min.Y; y < area.Max.Y; y++ {
			row := colors[c*t.size+t.index(area.Min.X, y):][:area.Dx()]
			kernel.Multiply(row, row, across)
			kernel.AddScaled(picture.Row(c, y)[area.Min.X:area.Max.X], row, fade(y, own.Min.Y, own.Max.Y, picture.Height))
		}
	}
}
