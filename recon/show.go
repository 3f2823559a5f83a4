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
// It returns nil unless light is a whole picture with one or three channels.
func Show(dst image.Image, light *raster.Image) image.Image {
	if !isWhole(light) {
		return nil
	}
	return tone.Stream(dst, light)
}

func isWhole(m *raster.Image) bool {
	return m != nil && min(m.Width, m.Height) > 0 && (m.Channels == 1 || m.Channels == 3) && len(m.Pix) == m.Width*m.Height*m.Channels
}

// Fuse makes a picture for looking at by exposure fusion (Mertens et al. 2007). Its exposures
// are the light times each gain. Taking them from what Bracket or HDR has merged,
// as HDR+ does, keeps them aligned and free of ghosts.
func Fuse(light *raster.Image, gains ...float64) (image.Image, error) {
	if !isWhole(light) {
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
