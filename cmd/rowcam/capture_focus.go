package main

import (
	"context"
	"fmt"
	"strconv"

	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/camera/modes"
)

// focus is the value of --focus, and is nil without that flag.
type focus struct {
	auto bool
	at   camera.Dioptres
}

func (f *focus) UnmarshalText(text []byte) error {
	if f.auto = string(text) == "auto"; f.auto {
		return nil
	}
	at, err := strconv.ParseFloat(string(text), 64)
	if err != nil {
		return fmt.Errorf("%q is not a focus; write auto, or dioptres: 0 for infinity, 2 for half a metre", text)
	}
	f.at = camera.Dioptres(at)
	return nil
}

// check refuses a focus that the camera cannot reach, and otherwise sends the lens on its way.
func (f *focus) check(cam *camera.Sensor) error {
	switch {
	case f == nil:
		return nil
	case f.auto && cam.Lens() != nil:
		return nil
	}
	return cam.Lens().Focus(f.at)
}

// apply finds the focus if need be, and runs the camera until the lens has arrived. Check comes first.
func (f *focus) apply(ctx context.Context, cam *camera.Sensor, shot camera.Shot) error {
	if f == nil {
		return nil
	}
	if f.auto {
		if _, err := modes.Autofocus(ctx, cam, shot); err != nil {
			return fmt.Errorf("--focus auto: %w", err)
		}
	}
	shot.Actions = nil
	lens, clock := cam.Lens(), cam.Info().Time
	for arrival := clock.Now() + lens.Latency + lens.Travel; clock.Now() < arrival; {
		if frames, err := cam.Shoot(ctx, shot); frames == nil {
			return err
		}
	}
	return nil
}
