// Package metric scores a picture against the truth. The two must be of one
// size and have the same channels.
package metric

import (
	"math"
	"slices"

	"github.com/rowcam/rowcam/raster"
)

// PSNR returns the peak signal-to-noise ratio in decibels, of values clipped to
// 0..1. Equal pictures score 100.
func PSNR(picture, truth *raster.Image) float64 {
	return decibels(meanSquare(picture, truth, clip))
}

// ToneMappedPSNR is PSNR after MuLaw, so that shadows count.
func ToneMappedPSNR(picture, truth *raster.Image) float64 {
	return decibels(meanSquare(picture, truth, MuLaw))
}

// Mu is the strength of MuLaw.
const Mu = 5000

// MuLaw is the tone curve customary in scoring HDR pictures. It maps 0..1 to itself, and clips.
func MuLaw(light float64) float64 { return math.Log1p(Mu*clip(light)) / math.Log1p(Mu) }

// NRMSE returns the root mean square error over the truth's range (Gu et al.
// 2010, 5.2). A flat truth counts as having range 1.
func NRMSE(picture, truth *raster.Image) float64 {
	span := float64(slices.Max(truth.Pix) - slices.Min(truth.Pix))
	if span == 0 {
		span = 1
	}
	return math.Sqrt(meanSquare(picture, truth, func(v float64) float64 { return v })) / span
}

// Inside returns a copy of a picture without a margin, for scores that leave out the edges.
// The margin shrinks if it would leave nothing.
func Inside(picture *raster.Image, margin int) *raster.Image {
	margin = min(margin, (picture.Width-1)/2, (picture.Height-1)/2)
	inside := raster.NewImage(picture.Width-2*margin, picture.Height-2*margin, picture.Channels)
	for c := range inside.Channels {
		for y := range inside.Height {
			copy(inside.Row(c, y), picture.Row(c, y+margin)[margin:])
		}
	}
	return inside
}

func meanSquare(picture, truth *raster.Image, curve func(float64) float64) float64 {
	var sum float64
	for i, want := range truth.Pix {
		d := curve(float64(picture.Pix[i])) - curve(float64(want))
		sum += d * d
	}
	return sum / float64(len(truth.Pix))
}

func decibels(meanSquare float64) float64 { return -10 * math.Log10(max(meanSquare, 1e-10)) }

func clip(v float64) float64 { return min(max(v, 0), 1) }
