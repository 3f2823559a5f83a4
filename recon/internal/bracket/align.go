package bracket

import (
	"math"

	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/raster"
)

// aligner finds the motion between frames, and keeps its memory.
type aligner struct {
	live      bool
	estimator flow.Estimator
	motion    flow.Field
}

// field returns the flow from the reference to another frame. It is valid until the next call.
func (a *aligner) field(reference, other shot) flow.Field {
	clip := min(reference.clip, other.clip)
	// The root's toe sits above the noise, which it would otherwise magnify in shadows.
	noise := float32(math.Sqrt(float64(max(reference.noise.Read, other.noise.Read))))
	toe := min(noise/clip, 0.2)

	options := flow.Fast()
	options.Smoothness, options.Finest = 6, 1
	if !a.live {
		options = flow.Fine()
		options.Smoothness = 6
	}
	options.Noise = max(options.Noise, toe/8)
	if a.motion.U == nil {
		a.motion = flow.NewField(reference.light.Width, reference.light.Height)
	}
	a.estimator.Coarse(guide(reference.light, clip, toe), guide(other.light, clip, toe), options).ResizeTo(a.motion)
	return a.motion
}

// guide returns a grey picture at half the planes' size that looks alike in any frame that clips at or above clip.
func guide(planes *raster.Image, clip, toe float32) *raster.Image {
	sum, limited := like(planes, 1), like(planes, 1)
	for c := range planes.Channels {
		kernel.Limit(limited.Pix, planes.Plane(c).Pix, -1, clip)
		kernel.AddScaled(sum.Pix, limited.Pix, 1/(clip*float32(planes.Channels)))
	}
	half := raster.NewImage((sum.Width+1)/2, (sum.Height+1)/2, 1)
	flow.Halve(half, sum)
	kernel.Root(half.Pix, half.Pix, 1-toe, toe)
	return half
}
