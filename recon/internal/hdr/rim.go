package hdr

import (
	"slices"

	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// No pixel is darker than this share of the darkest sample of its colour within this many pixels.
const deepest, rimReach = 0.8, 3

// fillRims lifts the black rims that deblurring leaves around highlights, where a
// small error in the blur is worth more than all the light of the shadow beside them.
func (f *frame) fillRims(picture *raster.Image) {
	width, period := picture.Width, f.mosaic.Period()
	parallel.Bands(picture.Height, 32, func(_, from, to int) {
		darkest := raster.NewImage(width+2*rimReach, 1, picture.Channels) // in each column
		for y := from; y < to; y++ {
			kernel.Scale(darkest.Pix, darkest.Pix, 0, 1)
			for near := max(y-rimReach, 0); near < min(y+rimReach+1, picture.Height); near++ {
				light, perGain := f.light.Row(0, near), 1/f.rows[near].gain
				for phase := range period {
					least := darkest.Row(f.mosaic.Channel(phase, near), 0)[rimReach:]
					for x := phase; x < width; x += period {
						least[x] = min(least[x], light[x]*perGain)
					}
				}
			}
			for c := range picture.Channels {
				least, row := darkest.Row(c, 0), picture.Row(c, y)
				for x, v := range row {
					if v < deepest*least[x+rimReach] { // seldom, but for columns that lack the colour
						row[x] = max(v, deepest*slices.Min(least[x:][:2*rimReach+1]))
					}
				}
			}
		}
	})
}
