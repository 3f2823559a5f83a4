package recon

import (
	"errors"
	"image"

	"github.com/rowcam/rowcam/internal/pages"
	"github.com/rowcam/rowcam/internal/tone"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon/internal/livehdr"
)

// LiveHDR does what HDR does at Live quality to a stream of frames, keeping its
// memory from one to the next. The Schedule may change at any frame. The zero
// value is ready for use, by one goroutine at a time.
type LiveHDR struct {
	merger livehdr.Merger
}

// Decode puts f's linear light into dst, reusing dst's memory where it can.
func (d *LiveHDR) Decode(dst *raster.Image, f Frame) error {
	if dst == nil {
		return errors.New("there is no image to decode into")
	}
	if err := f.checkLive(); err != nil {
		return err
	}
	dst.Width, dst.Height, dst.Channels = f.Raw.Width, f.Raw.Height, f.channels()
	dst.Pix = pages.Resize(dst.Pix, len(f.Raw.Pix)*dst.Channels)
	d.merger.Merge(f.Raw, f.Schedule, func(y int, light [][]float32) {
		for c, row := range light {
			copy(dst.Row(c, y), row)
		}
	})
	return nil
}

// Show decodes f straight to a picture for looking at: an *image.Gray, or for a
// Bayer sensor an *image.YCbCr. The tone curve is fixed, so video does not
// flicker. It reuses dst, which may be nil, if that is an earlier result of the same size.
func (d *LiveHDR) Show(dst image.Image, f Frame) (image.Image, error) {
	if err := f.checkLive(); err != nil {
		return nil, err
	}
	canvas := tone.Canvas(dst, f.Raw.Width, f.Raw.Height, f.channels())
	d.merger.Merge(f.Raw, f.Schedule, func(y int, light [][]float32) { tone.Row(canvas, y, light...) })
	return canvas, nil
}
