package tone

import (
	"math"
	"slices"

	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/raster"
)

const (
	// texture is the step in stops that parts detail, which is kept, from edges, which are flattened.
	texture = 1.0
	// anchors is the most levels of brightness for which a pyramid is built.
	anchors = 20
)

// flatten multiplies the height of every edge in a picture of stops by scale.
//
// It is a local Laplacian filter, in the fast form that builds one pyramid for
// each of a few levels of brightness and interpolates between them. Unlike
// dividing by a blurred picture, it puts no halo around edges.
func flatten(stops *raster.Image, scale float32) *raster.Image {
	if scale == 1 {
		return stops
	}
	guide := gaussianPyramid(stops)
	result := make([]*raster.Image, len(guide))
	for level, g := range guide {
		result[level] = raster.NewImage(g.Width, g.Height, 1)
	}
	low, high := slices.Min(stops.Pix), slices.Max(stops.Pix)
	spacing := max(texture, (high-low)/anchors)
	for anchor := low; anchor < high+spacing; anchor += spacing {
		remapped := gaussianPyramid(apply(stops, func(v float32) float32 {
			step := v - anchor
			return scale*step + (1-scale)*step/float32(math.Sqrt(float64(1+step*step/(texture*texture))))
		}))
		for level, fine := range remapped[:len(remapped)-1] {
			coarse := enlarge(remapped[level+1], fine.Width, fine.Height)
			for i, v := range guide[level].Pix {
				if share := 1 - float32(math.Abs(float64(v-anchor)))/spacing; share > 0 {
					result[level].Pix[i] += share * (fine.Pix[i] - coarse.Pix[i])
				}
			}
		}
	}
	// The coarsest level is one pixel: the overall level, which the exposure sets afresh.
	for level := len(result) - 2; level >= 0; level-- {
		fine := result[level]
		kernel.AddScaled(fine.Pix, enlarge(result[level+1], fine.Width, fine.Height).Pix, 1)
	}
	return result[0]
}

func gaussianPyramid(m *raster.Image) []*raster.Image {
	levels := []*raster.Image{m}
	for len(m.Pix) > 1 {
		m = halve(m)
		levels = append(levels, m)
	}
	return levels
}

// fitGain describes after − before around each place as slope·before + offset,
// and enlarges both. Applied to the full picture, the gain then follows edges
// that are too fine for the small one, as in a guided filter.
func fitGain(before, after *raster.Image, width, height int) (slope, offset *raster.Image) {
	const steady = 0.05 // the variance, in stops², below which the gain does not follow the picture
	var mean [4]*raster.Image
	for k := range mean {
		mean[k] = raster.NewImage(before.Width, before.Height, 1)
	}
	// Measuring from one of the pixels keeps the squares small enough for float32.
	origin := before.Pix[len(before.Pix)/2]
	for i, v := range before.Pix {
		x, gain := v-origin, after.Pix[i]-v+origin
		mean[0].Pix[i], mean[1].Pix[i], mean[2].Pix[i], mean[3].Pix[i] = x, gain, x*x, x*gain
	}
	for _, m := range mean {
		flow.Smooth(m, 1, 1)
	}
	slope, offset = mean[2], mean[3]
	for i, x := range mean[0].Pix {
		gain := mean[1].Pix[i]
		k := clamp((mean[3].Pix[i]-x*gain)/(mean[2].Pix[i]-x*x+steady), leastScale-1, 0)
		slope.Pix[i], offset.Pix[i] = k, gain-origin-k*(x+origin)
	}
	return enlarge(slope, width, height), enlarge(offset, width, height)
}
