package bracket

import (
	"cmp"
	"slices"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/pages"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// MostBlended is the most frames that Blend takes.
const MostBlended = 5

// A pixel's weight in Blend fades to nothing between these shares of full scale.
const fadeFrom, clipAt = 0.85, 0.97

// Blend is Merge in one pass, without alignment: each pixel is the mean of its
// unclipped exposures, weighted by the light that they gathered. It reuses dst's memory.
func Blend(dst *raster.Image, frames []Frame, sensor *addrgen.Sensor) {
	dst.Width, dst.Height, dst.Channels = sensor.Width, sensor.Height, 1
	dst.Pix = pages.Resize(dst.Pix, sensor.Width*sensor.Height)
	least := slices.MinFunc(frames, func(a, b Frame) int { return cmp.Compare(a.sensitivity(), b.sensitivity()) })
	levels := develop.LevelsOf(sensor)
	span := levels.White - levels.Black
	fade := (clipAt - fadeFrom) * span

	var taps [MostBlended]kernel.Tap
	for i, f := range frames {
		gain := float32(least.sensitivity()/f.sensitivity()) / span
		// Read noise calls for the square of the exposure, which also keeps one frame from doubling another's edges.
		share := float32(f.Exposure) / float32(least.Exposure)
		taps[i] = kernel.Tap{Gain: gain, Offset: -levels.Black * gain, Dark: share * share}
		if f == least {
			taps[i].LeastRoom = fade // even clipped, it is the best that is known
		}
	}
	parallel.Rows(sensor.Height, func(y int) {
		var rows [MostBlended][]uint16
		for i := range rows {
			rows[i] = frames[i%len(frames)].Raw.Row(y)
		}
		kernel.MergeRows(dst.Row(0, y), &rows, &taps, levels.Black+clipAt*span, fade)
	})
}
