package tone

import (
	"image"

	"github.com/rowcam/rowcam/raster"
)

// Still maps light of any range and scale to an *image.Gray or an *image.RGBA.
func Still(m *raster.Image) image.Image {
	return render(m, func(_, _ int, light [3]float32) [3]float32 {
		for c, v := range light {
			v = clamp(v, 0, 1e9)
			light[c] = 4 * v / (1 + 3*v)
		}
		return light
	})
}
