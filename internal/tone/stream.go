package tone

import (
	"image"
	"image/color"
	"math"

	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// Stream maps light from 0 to 1 through a fixed curve, to an *image.Gray or a
// full-range 4:4:4 *image.YCbCr whose rows have no gaps. It reuses dst, which
// may be nil, if that is an earlier result of the same shape.
func Stream(dst image.Image, m *raster.Image) image.Image {
	dst = Canvas(dst, m.Width, m.Height, m.Channels)
	code := func(v float32) uint8 { return uint8(255*math.Sqrt(float64(clamp(v, 0, 1))) + 0.5) }
	parallel.Rows(m.Height, func(y int) {
		for x, v := range m.Row(0, y) {
			i := y*m.Width + x
			switch p := dst.(type) {
			case *image.Gray:
				p.Pix[i] = code(v)
			case *image.YCbCr:
				p.Y[i], p.Cb[i], p.Cr[i] = color.RGBToYCbCr(code(v), code(m.Row(1, y)[x]), code(m.Row(2, y)[x]))
			}
		}
	})
	return dst
}

// Canvas returns a picture of the kind that Stream fills: old if that fits, or else a new one.
func Canvas(old image.Image, width, height, channels int) image.Image {
	bounds := image.Rect(0, 0, width, height)
	if channels == 1 {
		if p, ok := old.(*image.Gray); ok && p != nil && p.Rect == bounds {
			return p
		}
		return image.NewGray(bounds)
	}
	if p, ok := old.(*image.YCbCr); ok && p != nil && p.Rect == bounds && p.SubsampleRatio == image.YCbCrSubsampleRatio444 {
		return p
	}
	return image.NewYCbCr(bounds, image.YCbCrSubsampleRatio444)
}
