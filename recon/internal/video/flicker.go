package video

import "github.com/rowcam/rowcam/raster"

// followFlicker adds to each frame, smoothed, what its own samples still differ from it by. The tracker
// looks at two steps at a time, so it misses light that changes from one to the next, as a lamp's does.
func followFlicker(s *Samples, frames []*raster.Image) {
	const (
		reach = 3           // pixels; a frame has a sample or so within that
		doubt = 0.3 / steps // the density of samples at which half of their miss is believed
	)
	if len(frames) < steps/2 {
		return // such frames are means over time, which their samples are not meant to equal
	}
	n := len(s.Pix)
	miss, density, scratch := make([]float32, n), make([]float32, n), make([]float32, n)
	for f, frame := range frames {
		for i, light := range s.Pix {
			if miss[i], density[i] = 0, 0; s.frameOf(i, len(frames)) == f {
				miss[i], density[i] = light-frame.Pix[i], 1
			}
		}
		blur(miss, scratch, s.Width, s.Height, reach)
		blur(density, scratch, s.Width, s.Height, reach)
		for i := range frame.Pix {
			frame.Pix[i] += miss[i] / (density[i] + doubt)
		}
	}
}
