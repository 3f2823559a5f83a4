package modes

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/rowcam/rowcam/camera"
)

// focusStops is the number of places that a sweep tries. One more frame brings the lens to the first.
const focusStops = 13

// ErrNoContrast means that autofocus saw nothing to focus on.
var ErrNoContrast = errors.New("no focus is sharper than the others; aim at something with detail, or let in more light")

// Autofocus sweeps the lens from far to near in one burst of 15 frames, and leaves it where
// they were sharpest (Adams et al. 2010, section 4.5). The shot gives the exposure, and its
// Region what to focus on. A stream may run meanwhile.
func Autofocus(ctx context.Context, cam *camera.Sensor, shot camera.Shot) (camera.Dioptres, error) {
	lens := cam.Lens()
	if lens == nil {
		return 0, fmt.Errorf("%s has no focus motor", cam.Info().Name)
	}
	sweep := make([]camera.Shot, focusStops+1)
	for i := range sweep {
		shot.Actions = []camera.Action{lens.Move(min(lens.Near, lens.Far+(lens.Near-lens.Far)*camera.Dioptres(i)/(focusStops-1)))}
		sweep[i] = shot
	}
	frames, err := cam.Shoot(ctx, sweep...)
	frames = slices.DeleteFunc(frames, func(f *camera.Frame) bool { return f.Err != nil })
	if len(frames) == 0 {
		return 0, err
	}
	var best camera.Dioptres
	var sharpest float64
	for _, f := range frames {
		if tag, found := camera.Tag[camera.LensTag](f); found && f.Sharpness().Mean() > sharpest {
			best, sharpest = (tag.From+tag.To)/2, f.Sharpness().Mean()
		}
	}
	return best, lens.Focus(best)
}
