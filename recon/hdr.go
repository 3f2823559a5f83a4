package recon

import (
	"errors"
	"fmt"

	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon/internal/hdr"
)

// HDR recovers high dynamic range from one frame whose rows differ in exposure,
// and undoes camera shake. It shows each row at the mid-exposure time of the
// shortest rows around it; 1 is full scale in the shortest exposure.
//
// The default method takes any pattern of exposures. Paper is that of Gu et al.
// 2010, 5.2, and needs a repeating one.
func HDR(f Frame, opt Options) (*raster.Image, error) {
	if err := f.checkRowCoded(); err != nil {
		return nil, err
	}
	if !f.VariesExposure() {
		return nil, fmt.Errorf("every row is exposed for about %v, and HDR needs different exposures; use a list such as 1ms,2ms,8ms, or a bracket of frames", f.Schedule.Exposure(0))
	}
	var picture *raster.Image
	var err error
	switch {
	case opt.Method == Default && opt.Quality == Live:
		picture = new(raster.Image)
		return picture, new(LiveHDR).Decode(picture, f)
	case opt.Method == Default:
		picture = hdr.Solve(f.Raw, f.Schedule, opt.report)
	case opt.Method == Paper && opt.Quality == Best:
		picture, err = hdr.Paper(f.Raw, f.Schedule, opt.report)
	default:
		err = errors.New("HDR has the default method, at either quality, and the paper's, at the best")
	}
	if err != nil {
		return nil, err
	}
	develop.ApplyMatrix(picture, f.Schedule.Sensor.ColorMatrix)
	return picture, nil
}

// VariesExposure reports whether the frame's rows differ enough in exposure for HDR
// to decode it. Frames that do not can be merged by Bracket.
func (f Frame) VariesExposure() bool {
	if f.Schedule == nil || len(f.Schedule.Rows) == 0 {
		return false
	}
	shortest, longest := f.Schedule.ExposureRange()
	return float64(longest) >= hdr.Distinct*float64(shortest)
}
