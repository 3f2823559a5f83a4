package tone

import (
	"image"

	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/pages"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// Stream maps light from 0 to 1 through a fixed curve, to an *image.Gray or a
// full-range 4:4:4 *image.YCbCr whose rows have no gaps. It reuses dst, which
// may be nil, if that is an earlier result of the same shape.
func Stream(dst image.Image, m *raster.Image) image.Image {
	dst = Canvas(dst, m.Width, m.Height, m.Channels)
	parallel.Rows(m.Height, func(y int) {
		if m.Channels == 1 {
			Row(dst, y, m.Row(0, y))
		} else {
			Row(dst, y, m.Row(0, y), m.Row(1, y), m.Row(2, y))
		}
	})
	return dst
}

// Canvas returns a picture of the kind that Stream fills: old if that fits, or else a new one.
func Canvas(old image.Image, width, height, channels int) image.Image {
	bounds, n := image.Rect(0, 0, width, height), width*height
	if channels == 1 {
		if p, ok := old.(*image.Gray); ok && p != nil && p.Rect == bounds {
			return p
		}
		return &image.Gray{Pix: pages.Resize[uint8](nil, n), Stride: width, Rect: bounds}
	}
	if p, ok := old.(*image.YCbCr); ok && p != nil && p.Rect == bounds && p.SubsampleRatio == image.YCbCrSubsampleRatio444 {
		return p
	}
	planes := pages.Resize[uint8](nil, 3*n)
	return &image.YCbCr{
		Y: planes[:n:n], Cb: planes[n : 2*n : 2*n], Cr: planes[2*n:],
		YStride: width, CStride: width, SubsampleRatio: image.YCbCrSubsampleRatio444, Rect: bounds,
	}
}

// Row does Stream's work on row y of a Canvas, given that row's light in each
// channel. A live decoder calls it while the row is still in the cache.
func Row(canvas image.Image, y int, light ...[]float32) {
	width := len(light[0])
	switch p := canvas.(type) {
	case *image.Gray:
		kernel.ToneGrey(p.Pix[y*p.Stride:][:width], light[0])
	case *image.YCbCr:
		kernel.ToneColor(p.Y[y*p.YStride:][:width], p.Cb[y*p.CStride:], p.Cr[y*p.CStride:], light[0], light[1], light[2])
	}
}
