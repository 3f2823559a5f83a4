package live

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/camera/modes"
)

// A meter that has just started gets this many frames before a photograph, or this long if that is sooner.
const (
	settleFrames = 24
	settleTime   = 3 * time.Second
)

// longestExposure keeps one request from tying the camera up for minutes: a frame cannot be cut short.
const longestExposure = 2 * time.Second

// ErrDown marks the error of a command that found the camera not working.
var ErrDown = errors.New("the camera has stopped")

// Set changes the mode, the exposure and the gain. If the camera refuses them, the old ones stay.
// If it has stopped, they go back to automatic, in case they were the cause.
func (c *Camera) Set(ctx context.Context, settings Settings) error {
	if time.Duration(settings.Exposure) > longestExposure {
		return fmt.Errorf("the viewfinder exposes for at most %v; use rowcam capture for %v", longestExposure, settings.Exposure)
	}
	err := c.do(ctx, false, func(s *session) error {
		mode, err := newMode(s.cam, settings)
		if err == nil {
			err = s.finder.Use(mode)
		}
		if err == nil {
			c.publish(func(now *Snapshot) {
				now.Settings, s.since, s.sinceFrame = settings, s.cam.Info().Time.Now(), now.Frames
			})
		}
		return err
	})
	if errors.Is(err, ErrDown) {
		c.publish(func(now *Snapshot) { now.Settings = automatic() })
	}
	return err
}

// Shoot takes a photograph, and gives it to keep with the name of its mode.
// No other command runs until keep returns, so only one photograph is ever in memory.
func (c *Camera) Shoot(ctx context.Context, keep func(photo *modes.Photo, mode string) error) error {
	return c.do(ctx, true, func(s *session) error {
		photo, err := s.finder.Shoot(ctx)
		if err != nil {
			return err
		}
		return keep(photo, c.Latest().Settings.Mode)
	})
}

// Focus runs the autofocus, and returns where it left the lens.
func (c *Camera) Focus(ctx context.Context) (at camera.Dioptres, err error) {
	err = c.do(ctx, true, func(s *session) error {
		if at, err = s.finder.Focus(ctx); err == nil {
			c.publish(func(*Snapshot) { c.focus = at })
		}
		return err
	})
	return at, err
}

// do runs one command at a time on the open camera, if need be once its meter has settled.
func (c *Camera) do(ctx context.Context, metered bool, command func(*session) error) error {
	defer c.use()()
	select {
	case c.command <- struct{}{}:
		defer func() { <-c.command }()
	case <-ctx.Done():
		return ctx.Err()
	}
	var s *session
	var failure string
	err := c.await(ctx, func() bool {
		if s, failure = c.session, c.latest.Error; s == nil {
			return failure != ""
		}
		settled := c.latest.Frames-s.sinceFrame >= settleFrames || s.cam.Info().Time.Now()-s.since >= settleTime
		return settled || !metered || c.latest.Settings.Exposure != 0
	})
	switch {
	case err != nil:
		return err
	case s == nil:
		return fmt.Errorf("%w: %s", ErrDown, failure)
	}
	return command(s)
}

// Presses yields each press of the board's own shutter button. One may wait there, and more are passed over.
func (c *Camera) Presses() <-chan struct{} { return c.presses }

// watchButton returns when the camera is closed.
func (c *Camera) watchButton(cam *camera.Sensor) {
	for event := range cam.Events() {
		if event.What == (camera.Button{Name: "shutter", Pressed: true}) {
			select {
			case c.presses <- struct{}{}:
			default:
			}
		}
	}
}
