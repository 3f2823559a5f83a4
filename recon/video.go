package recon

import (
	"errors"
	"fmt"
	"math"

	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon/internal/neural"
	"github.com/rowcam/rowcam/recon/internal/video"
)

// bestViews is how many views of a snapshot the best quality decodes and averages.
const bestViews = 4

// Video recovers a clip from one snapshot of a shuffled shutter (Vera et al.
// 2022). Frame f of n shows scan lines f·rows/n up to (f+1)·rows/n, counted in
// the order of their mid-exposure times; 1 is full scale in the shortest exposure.
//
// The default method is learned, and takes any size, wiring and frame count. Paper
// is low-rank tensor completion with total variation, and Nearest fills each frame
// from the nearest pixel seen during it. Those two have one quality.
func Video(f Frame, frames int, opt Options) ([]*raster.Image, error) {
	if err := f.checkVideo(frames); err != nil {
		return nil, err
	}
	var solve, detail video.Solver
	switch opt.Method {
	case Nearest:
		solve = video.Nearest
	case Paper:
		solve = video.LowRank
	case Default:
		net, err := neural.Trained()
		if err != nil {
			return nil, err
		}
		solve, detail = video.Learned(net, 1), video.Learned(net, bestViews)
		if opt.Quality == Live {
			detail = solve
		}
	default:
		return nil, fmt.Errorf("video has no method %d", opt.Method)
	}
	defer opt.report(1)
	return video.Decode(f.Raw, f.Schedule, frames, solve, detail, opt.report), nil
}

// maxClipValues refuses a clip that no memory would hold: 16 GB, or 2 GB in 32 bits.
const maxClipValues = min(1<<32, math.MaxInt/4)

func (f Frame) checkVideo(frames int) error {
	if err := f.check(); err != nil {
		return err
	}
	lines := len(f.Schedule.Rows)
	values := int64(len(f.Raw.Pix)) * int64(frames)
	if f.Schedule.Sensor.Mosaic != raster.Mono {
		values *= 3
	}
	first, last := f.Schedule.Middle(0), f.Schedule.Middle(0)
	for line := range lines {
		first, last = min(first, f.Schedule.Middle(line)), max(last, f.Schedule.Middle(line))
	}
	switch {
	case frames < 1:
		return fmt.Errorf("a video has at least one frame, not %d", frames)
	case frames > lines:
		return fmt.Errorf("%d frames are more than the sensor's %d scan lines, so some would have no samples; ask for at most %[2]d", frames, lines)
	case frames > 1 && last-first < f.Schedule.Sensor.LineTime/2:
		return errors.New("all scan lines have one mid-exposure time, so the snapshot holds no video; use a rolling shutter without mid alignment")
	case values > maxClipValues:
		return fmt.Errorf("%d frames of %dx%d would take %d GB of memory; ask for fewer", frames, f.Raw.Width, f.Raw.Height, values>>28)
	}
	return nil
}
