package recon

import (
	"errors"
	"fmt"
	"image"

	"github.com/rowcam/rowcam/internal/tone"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon/internal/fusion"
)

// Show maps a decoder's light, from 0 to 1, to a picture for looking at, through the fixed curve
// of LiveHDR.Show. It reuses dst, which may be nil, if that is an earlier result of the same size.
func Show(dst image.Image, light *raster.Image) image.Image { return tone.Stream(dst, light) }

// Fuse makes a picture for looking at by exposure fusion (Mertens et al. 2007). Its exposures
// are the light times each gain. Taking them from what Bracket or HDR has merged,
// as HDR+ does, keeps them aligned and free of ghosts.
func Fuse(light *raster.Image, gains ...float64) (image.Image, error) {
	if light == nil || min(light.Width, light.Height) < 1 || light.Channels != 1 && light.Channels != 3 || len(light.Pix) != light.Width*light.Height*light.Channels {
		return nil, errors.New("fusion needs a whole picture with one or three channels")
	}
	if len(gains) == 0 {
		return nil, errors.New("fusion needs at least one gain")
	}
	for _, gain := range gains {
		if !(gain >= 1e-9 && gain <= 1e9) {
			return nil, fmt.Errorf("a gain of %v is impossible", gain)
		}
	}
	return fusion.Fuse(light, gains), nil
}
