package develop

import (
	"math"

	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// Enlarge returns sub-image k of count, at full height by cubic interpolation. It
// is made of every count-th row from row k, or pair of rows under a mosaic; the
// plane must hold all count of them at least once.
func Enlarge(light *raster.Image, mosaic raster.Mosaic, k, count int) *raster.Image {
	period := mosaic.Period()
	spacing := count * period
	plane := raster.NewImage(light.Width, light.Height, 1)
	parallel.Rows(light.Height, func(y int) {
		first := k*period + y%period
		whole, part := math.Modf(max(float64(y-first)/float64(spacing), 0))
		var rows [4][]float32
		for i := range rows {
			rows[i] = light.Row(0, first+spacing*min(max(int(whole)+i-1, 0), (light.Height-1-first)/spacing))
		}
		w0, w1, w2, w3 := flow.CubicWeights(float32(part))
		kernel.Mix4(plane.Row(0, y), &rows, &[4]float32{w0, w1, w2, w3})
	})
	return plane
}
