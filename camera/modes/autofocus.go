package modes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rowcam/rowcam/camera"
)

const (
	focusSteps = 12 // from far to near
	// leastPeak is how many times sharper than the worst focus the best must be, for noise not to explain it.
	leastPeak = 1.05
)

// ErrNoContrast means that autofocus saw nothing to focus on. The lens is back where it was.
var ErrNoContrast = errors.New("no focus is sharper than the others; aim at something with detail, or let in more light")

// Autofocus sweeps the lens from far to near in one burst of 14 frames, and sends it to where they were
// sharpest (Adams et al. 2010, section 4.5). It sweeps again if frames were lost. The shot gives
// the exposure, and its Region what to focus on. A stream may run meanwhile.
func Autofocus(ctx context.Context, cam *camera.Sensor, shot camera.Shot) (camera.Dioptres, error) {
	lens := cam.Lens()
	if lens == nil {
		return 0, fmt.Errorf("%s has no focus motor", cam.Info().Name)
	}
	before := lens.Position()
	sharpness, err := sweep(ctx, cam, shot)
	if err == nil && slices.Max(sharpness) <= leastPeak*slices.Min(sharpness) {
		err = ErrNoContrast
	}
	if err != nil {
		return before, errors.Join(err, lens.Focus(before))
	}
	best := stop(lens, peak(sharpness))
	return best, lens.Focus(best)
}

// stop returns the focus that is some steps from the far end.
func stop(lens *camera.Lens, steps float64) camera.Dioptres {
	return min(lens.Far+(lens.Near-lens.Far)*camera.Dioptres(steps)/focusSteps, lens.Near)
}

// sweep returns the sharpness at each stop.
func sweep(ctx context.Context, cam *camera.Sensor, shot camera.Shot) ([]float64, error) {
	lens := cam.Lens()
	shot.Actions = nil
	settings, err := cam.Plan(shot)
	if err != nil {
		return nil, err
	}
	// A rolling shutter's frames overlap. These leave a gap, in which the lens makes its step.
	s := settings.Schedule
	span := camera.Action{From: camera.LastClose}.Time(s) - camera.Action{From: camera.FirstOpen}.Time(s)
	shot.FrameTime = max(s.FrameTime(), span+lens.Travel/focusSteps+s.Sensor.LineTime)
	// Each shot moves the lens for the next, so the first only leads in.
	shots := slices.Repeat([]camera.Shot{shot}, focusSteps+2)
	for i := range focusSteps + 1 {
		shots[i].Actions = []camera.Action{lens.Move(stop(lens, float64(i)))}
	}
	// The way to the far end may be long. Sensors differ in which frame's time parts two frames.
	shots[0].FrameTime += lens.Travel
	shots[1].FrameTime += lens.Travel

	const unseen = -1
	sharpness, step := slices.Repeat([]float64{unseen}, focusSteps+1), stop(lens, 1)-lens.Far
	for range shutterTries {
		var frames []*camera.Frame
		if frames, err = cam.Shoot(ctx, shots...); frames == nil {
			return nil, err
		}
		for _, f := range frames {
			// The tag, not the shot, says where the lens was.
			if tag, found := camera.Tag[camera.LensTag](f); found && max(tag.To-tag.From, tag.From-tag.To) < step/2 {
				sharpness[int(math.Round(float64(((tag.From+tag.To)/2-lens.Far)/step)))] = f.Sharpness().Mean()
			}
			f.Release()
		}
		if !slices.Contains(sharpness, unseen) {
			return sharpness, nil
		}
	}
	return nil, fmt.Errorf("no whole sweep of the lens in %d tries: %w", shutterTries, cmp.Or(err, errors.New("it was still moving during the exposures")))
}

// peak returns the place of the highest value, to a fraction of a step. Blur
// grows in proportion to the error of focus, so the peak is a point and no parabola.
func peak(values []float64) float64 {
	i := slices.Index(values, slices.Max(values))
	if i == 0 || i == len(values)-1 {
		return float64(i)
	}
	left, right := values[i-1], values[i+1]
	return float64(i) + (right-left)/(2*(values[i]-min(left, right)))
}
