package tone

import (
	"image"
	"math"
	"slices"

	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// Ranges and levels are in stops. Levels count from the screen's white.
const (
	screenRange = 5.2  // from shadows to highlights, that a screen shows well
	leastScale  = 0.38 // flattening more than this looks painted
	deepest     = 13.0 // below the highlights, where there is taken to be only noise

	key       = -2.3 // the mean level aimed for: middle grey
	brightKey = -1.7 // and the most that a flat scene is raised to
	// The highlights land between these levels. The shoulder brings the upper one back below white.
	dullest, brightest = -0.2, 1.2

	shoulder = 0.45 // the light above which the curve rolls off
	// guideSize bounds the width and height at which local exposure is worked out.
	guideSize = 512
)

// Still maps light of any range and scale to an *image.Gray or an *image.RGBA.
//
// It works as a printer dodges and burns: each pixel's colours are multiplied by
// one gain, which keeps hue. The gain evens out large differences in brightness,
// only as far as the screen needs, and leaves texture as it is.
func Still(m *raster.Image) image.Image {
	guide := brightness(m)
	small := guide
	for max(small.Width, small.Height) > guideSize {
		small = halve(small)
	}
	_, highlights := extremes(small)
	if highlights <= 0 { // almost all is black
		highlights = slices.Max(append(small.Pix[:len(small.Pix):len(small.Pix)], 0))
	}
	if highlights < 1e-30 {
		return SRGB(m)
	}
	floor := highlights * exp2(-deepest)
	stops := func(light float32) float32 { return log2(max(light, 0) + floor) }

	before := apply(small, stops)
	low, high := extremes(before)
	scale := min(screenRange/(high-low), (brightest-key)/max(high-mean(before), 0))
	after := flatten(before, clamp(scale, leastScale, 1))
	slope, offset := fitGain(before, after, m.Width, m.Height)
	exposure := chooseExposure(after)
	return render(m, func(x, y int, light [3]float32) [3]float32 {
		i := y*m.Width + x
		return rollOff(light, exp2(exposure+offset.Pix[i]+slope.Pix[i]*stops(guide.Pix[i])))
	})
}

// most keeps sums of light finite.
const most = 1e30

// brightness lies half way between luminance and the strongest colour, so that
// a deep blue is neither taken for shadow nor raised until it clips.
func brightness(m *raster.Image) *raster.Image {
	if m.Channels == 1 {
		return apply(m, func(v float32) float32 { return clamp(v, 0, most) })
	}
	grey := raster.NewImage(m.Width, m.Height, 1)
	parallel.Rows(m.Height, func(y int) {
		red, green, blue, out := m.Row(0, y), m.Row(1, y), m.Row(2, y), grey.Row(0, y)
		for x := range out {
			r, g, b := clamp(red[x], 0, most), clamp(green[x], 0, most), clamp(blue[x], 0, most)
			out[x] = (0.2126*r + 0.7152*g + 0.0722*b + max(r, g, b)) / 2
		}
	})
	return grey
}

// extremes returns the levels of the shadows and the highlights, leaving out specks and lamps.
func extremes(m *raster.Image) (low, high float32) {
	const samples = 1 << 15
	if len(m.Pix) == 0 {
		return 0, 0
	}
	var sorted []float32
	for i, step := 0, len(m.Pix)/samples|1; i < len(m.Pix); i += step {
		sorted = append(sorted, m.Pix[i])
	}
	slices.Sort(sorted)
	return sorted[len(sorted)/20], sorted[len(sorted)-1-len(sorted)/100]
}

// chooseExposure returns the stops that bring a picture to middle grey, as far
// as that neither burns out its highlights nor leaves them dull.
func chooseExposure(stops *raster.Image) float32 {
	middle := mean(stops)
	_, high := extremes(stops)
	return min(clamp(key-middle, dullest-high, brightest-high), brightKey-middle)
}

func mean(m *raster.Image) float32 {
	var sum float64
	for _, v := range m.Pix {
		sum += float64(v)
	}
	return float32(sum / float64(len(m.Pix)))
}

// rollOff applies gain, and bends the strongest colour towards 1. Light far above
// white pales, as on film, since a screen cannot make a pure colour look brighter.
func rollOff(light [3]float32, gain float32) [3]float32 {
	for c, v := range light {
		light[c] = clamp(v*gain, 0, 1e6)
	}
	peak := max(light[0], light[1], light[2])
	if peak <= shoulder {
		return light
	}
	over := (peak - shoulder) / (1 - shoulder)
	shown := shoulder + (1-shoulder)*over/float32(math.Sqrt(float64(1+over*over)))
	pale := over * over / (over*over + 36)
	for c, v := range light {
		light[c] = shown * (pale + (1-pale)*v/peak)
	}
	return light
}

// apply returns f of each pixel of a grey picture.
func apply(m *raster.Image, f func(float32) float32) *raster.Image {
	out := raster.NewImage(m.Width, m.Height, 1)
	parallel.Rows(m.Height, func(y int) {
		row := out.Row(0, y)
		for x, v := range m.Row(0, y) {
			row[x] = f(v)
		}
	})
	return out
}

func halve(m *raster.Image) *raster.Image {
	half := raster.NewImage((m.Width+1)/2, (m.Height+1)/2, 1)
	flow.Halve(half, m)
	return half
}

func enlarge(m *raster.Image, width, height int) *raster.Image {
	large := raster.NewImage(width, height, 1)
	flow.Resize(large, m, 1)
	return large
}

func log2(v float32) float32 { return float32(math.Log(float64(v)) * math.Log2E) }
func exp2(v float32) float32 { return float32(math.Exp(float64(v) * math.Ln2)) }
