package recon

import (
	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/raster"
)

// Plain divides each row by its exposure, so that 1 is full scale in the
// shortest, and demosaicks. That is all the decoding that a metered shot (Gu et
// al. 2010, 5.1) or a mid-aligned one (Xu et al.) needs. It has one method and
// one quality.
func Plain(f Frame, _ Options) (*raster.Image, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	return develop.Color(develop.Radiance(f.Raw, f.Schedule), &f.Schedule.Sensor), nil
}
