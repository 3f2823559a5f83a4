// Package fusion is exposure fusion (Mertens, Kautz and Van Reeth 2007).
//
// Each exposure is weighted, pixel by pixel, by its contrast, its saturation and its
// nearness to middle grey. Blending them band by band leaves no seams.
package fusion

import (
	"image"
	"math"
	"sync"

	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

const (
	// spread is the standard deviation of the well-exposed levels about middle grey.
	spread = 0.2
	// Contrast and saturation count from these floors. Without them, noise would choose
	// the exposure of a flat or grey area, and would choose the noisiest.
	leastContrast, leastSaturation = 0.02, 0.05
)

// Fuse exposes light once for each gain, and blends the exposures into an *image.Gray or an *image.RGBA.
func Fuse(light *raster.Image, gains []float64) image.Image {
	// Exposing twice costs less than keeping every exposure.
	exposure, total := raster.NewImage(light.Width, light.Height, light.Channels), plane(light)
	weights := make([]*raster.Image, len(gains))
	for i, gain := range gains {
		expose(exposure, light, float32(gain))
		weights[i] = quality(exposure)
		kernel.AddScaled(total.Pix, weights[i].Pix, 1)
	}

	blend := make([]pyramid, light.Channels)
	for c := range blend {
		blend[c] = newPyramid(plane(light))
	}
	for i, gain := range gains {
		for j, sum := range total.Pix {
			weights[i].Pix[j] /= sum
		}
		shares := newPyramid(weights[i])
		expose(exposure, light, float32(gain))
		for c := range blend {
			for level, band := range newPyramid(exposure.Plane(c)).split() {
				kernel.Multiply(band.Pix, band.Pix, shares[level].Pix)
				kernel.AddScaled(blend[c][level].Pix, band.Pix, 1)
			}
		}
	}
	planes := make([]*raster.Image, len(blend))
	for c, bands := range blend {
		planes[c] = bands.join()
	}
	return encode(planes)
}

func plane(like *raster.Image) *raster.Image { return raster.NewImage(like.Width, like.Height, 1) }

const tableSteps = 1 << 12

// levels tabulates the transfer function of sRGB by the square root of the light, in which it is nearly straight.
var levels = sync.OnceValue(func() (table *[tableSteps + 1]float32) {
	table = new([tableSteps + 1]float32)
	for i := range table {
		light := float64(i*i) / (tableSteps * tableSteps)
		if table[i] = float32(12.92 * light); light > 0.0031308 {
			table[i] = float32(1.055*math.Pow(light, 1/2.4) - 0.055)
		}
	}
	return table
})

// expose sets dst to the sRGB levels, from 0 to 1, of light times gain.
func expose(dst, light *raster.Image, gain float32) {
	table := levels()
	parallel.Rows(light.Height, func(y int) {
		for c := range light.Channels {
			row := dst.Row(c, y)
			kernel.Root(row, light.Row(c, y), gain, 0)
			for x, root := range row {
				row[x] = table[min(max(int(root*tableSteps+0.5), 0), tableSteps)]
			}
		}
	})
}

// quality returns each pixel's weight, which is above zero.
func quality(exposure *raster.Image) *raster.Image {
	grey, weight := flow.Grey(exposure), plane(exposure)
	width, height, n := grey.Width, grey.Height, float32(exposure.Channels)
	parallel.Rows(height, func(y int) {
		above, row, below := grey.Row(0, max(y-1, 0)), grey.Row(0, y), grey.Row(0, min(y+1, height-1))
		for x, mean := range row {
			contrast := above[x] + below[x] + row[max(x-1, 0)] + row[min(x+1, width-1)] - 4*mean
			var variance, offGrey float32
			for c := range exposure.Channels {
				v := exposure.Pix[(c*height+y)*width+x]
				variance, offGrey = variance+(v-mean)*(v-mean)/n, offGrey+(v-0.5)*(v-0.5)/n
			}
			// A grey pixel counts as three equal colours.
			exposed := math.Exp(-3 * float64(offGrey) / (2 * spread * spread))
			weight.Pix[y*width+x] = float32((math.Abs(float64(contrast)) + leastContrast) * (math.Sqrt(float64(variance)) + leastSaturation) * exposed)
		}
	})
	return weight
}

func encode(planes []*raster.Image) image.Image {
	bounds := image.Rect(0, 0, planes[0].Width, planes[0].Height)
	code := func(level float32) uint8 { return uint8(255*min(max(level, 0), 1) + 0.5) }
	if len(planes) == 1 {
		grey := image.NewGray(bounds)
		for i, level := range planes[0].Pix {
			grey.Pix[i] = code(level)
		}
		return grey
	}
	color := image.NewRGBA(bounds)
	for i, red := range planes[0].Pix {
		*(*[4]uint8)(color.Pix[4*i:]) = [4]uint8{code(red), code(planes[1].Pix[i]), code(planes[2].Pix[i]), 255}
	}
	return color
}
