package recon

import (
	"image"

	"github.com/rowcam/rowcam/internal/tone"
	"github.com/rowcam/rowcam/raster"
)

// Show maps light from 0 to 1 to a picture for looking at, through the fixed curve of
// LiveHDR.Show. It reuses dst, which may be nil, if that is an earlier result of the same size.
func Show(dst image.Image, light *raster.Image) image.Image { return tone.Stream(dst, light) }
