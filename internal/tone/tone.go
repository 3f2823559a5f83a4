// Package tone turns linear light into 8-bit pictures for looking at.
//
// [Still] adapts to each picture. [Stream] is one fixed curve, so that video
// cannot flicker. [SRGB] only encodes light that already fits a screen.
// All three show negative light and NaN as black.
package tone

import (
	"image"
	"math"
	"sync"

	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// SRGB clips light to 0..1 and encodes it as an *image.Gray or an *image.RGBA.
// It gives back exactly the codes of an 8-bit sRGB source.
func SRGB(m *raster.Image) image.Image {
	return render(m, func(_, _ int, light [3]float32) [3]float32 { return light })
}

// render passes each pixel through shade and encodes the result as sRGB.
// A grey pixel is shown to shade as three equal colours.
func render(m *raster.Image, shade func(x, y int, light [3]float32) [3]float32) image.Image {
	bounds, codes := image.Rect(0, 0, m.Width, m.Height), srgbCodes()
	code := func(v float32) uint8 { return codes[int(clamp(v, 0, 1)*srgbSteps+0.5)] }
	if m.Channels == 1 {
		grey := image.NewGray(bounds)
		parallel.Rows(m.Height, func(y int) {
			for x, v := range m.Row(0, y) {
				grey.Pix[y*grey.Stride+x] = code(shade(x, y, [3]float32{v, v, v})[0])
			}
		})
		return grey
	}
	colour := image.NewRGBA(bounds)
	parallel.Rows(m.Height, func(y int) {
		r, g, b, out := m.Row(0, y), m.Row(1, y), m.Row(2, y), colour.Pix[y*colour.Stride:]
		for x := range r {
			c := shade(x, y, [3]float32{r[x], g[x], b[x]})
			out[4*x], out[4*x+1], out[4*x+2], out[4*x+3] = code(c[0]), code(c[1]), code(c[2]), 255
		}
	})
	return colour
}

// srgbSteps puts five steps between the two darkest codes, which lie closest.
const srgbSteps = 1 << 14

// srgbCodes tabulates the transfer function of IEC 61966-2-1.
var srgbCodes = sync.OnceValue(func() *[srgbSteps + 1]uint8 {
	var codes [srgbSteps + 1]uint8
	for i := range codes {
		light := float64(i) / srgbSteps
		encoded := 12.92 * light
		if light > 0.0031308 {
			encoded = 1.055*math.Pow(light, 1/2.4) - 0.055
		}
		codes[i] = uint8(255*encoded + 0.5)
	}
	return &codes
})

// clamp limits v to lo..hi. Unlike the built-in min and max, it turns NaN into lo.
func clamp(v, lo, hi float32) float32 {
	switch {
	case v > hi:
		return hi
	case v > lo:
		return v
	}
	return lo
}
