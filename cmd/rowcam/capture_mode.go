package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/camera/modes"
	"github.com/rowcam/rowcam/internal/suggest"
	"github.com/rowcam/rowcam/internal/units"
)

// modeFlags leave the shots and their decoding to a shooting mode.
type modeFlags struct {
	Mode       string `group:"Mode" placeholder:"NAME" help:"Meter, shoot and develop as plain, hdr, low-light, lucky or foveal does. --count is then the number of pictures."`
	Viewfinder bool   `group:"Mode" help:"Save the mode's live pictures, not photographs."`
	Raw        string `group:"Mode" placeholder:"FILE" help:"Also save the raw frames of the photographs, as in frame-%02d.dng."`
}

// checkMode refuses the flags that a mode would ignore, and those that mean nothing without one.
func (c *captureCmd) checkMode() error {
	if c.Mode == "" {
		if c.Viewfinder || c.Raw != "" {
			return errors.New("--viewfinder and --raw go with a mode; add --mode plain")
		}
		return nil
	}
	if names := modes.Names(); !slices.Contains(names, c.Mode) {
		return fmt.Errorf("there is no mode %q; %s", c.Mode, suggest.Hint(c.Mode, names))
	}
	for _, flag := range []struct {
		name  string
		given bool
	}{
		{"bracket", c.Bracket != ""}, {"readout", c.Readout != "rolling"}, {"align", c.Align != "end"}, {"frame-time", c.FrameTime != 0},
		{"region", c.Region != region{}}, {"bin", c.Bin != 0}, {"flash", c.Flash != 0}, {"meter", c.Meter != ""},
		{"decode", c.Decode != ""}, {"queue", c.Queue != 0},
	} {
		if flag.given {
			return fmt.Errorf("--mode %s chooses its own shots and decodes them; leave out --%s", c.Mode, flag.name)
		}
	}
	switch {
	case c.Count != nil && *c.Count < 0:
		return errors.New("--count is a number of pictures, or 0 to go on until Ctrl-C")
	case c.Viewfinder && c.Raw != "":
		return errors.New("--raw saves the frames of photographs; leave out --viewfinder")
	}
	return nil
}

func (c *captureCmd) mode(cam *camera.Sensor) (_ modes.Mode, err error) {
	settings := modes.Settings{Gain: c.Gain}
	if settings.Longest, err = c.longest(cam); err != nil {
		return nil, err
	}
	if c.Exposure != "" {
		if settings.Exposure, err = units.ParseDuration(c.Exposure); err != nil || settings.Exposure <= 0 {
			return nil, fmt.Errorf("with --mode, --exposure is one positive time, such as 2ms, and not %q; leave it out to have it metered", c.Exposure)
		}
	}
	return modes.New(c.Mode, cam, settings)
}

// shootMode lets a mode meter, and then saves its photographs or its viewfinder.
func (c *captureCmd) shootMode(ctx context.Context, con *console, cam *camera.Sensor, emulated bool) error {
	mode, err := c.mode(cam)
	if err != nil {
		return err
	}
	if err := c.Focus.check(cam); err != nil {
		return err
	}
	count := *cmp.Or(c.Count, new(1))
	album, err := c.album(count, len(mode.Burst()))
	if err != nil {
		return err
	}
	defer album.abort()
	album.report = modeReport{Board: cam.Info().Name, Emulated: emulated, Clock: cam.Info().Time.String(), Mode: c.Mode, Pictures: []pictureReport{}}

	finder, err := modes.NewViewfinder(cam, mode)
	if err == nil {
		err = c.prepare(ctx, cam, finder, mode)
	}
	if err == nil {
		progress := con.progress("capturing")
		done := func() bool {
			progress(float64(album.saved) / float64(max(count, album.saved+1)))
			return count > 0 && album.saved >= count
		}
		if c.Viewfinder {
			err = c.film(ctx, cam, finder, mode, album, done)
		} else {
			err = c.photograph(ctx, cam, finder, mode, album, done)
		}
		progress(1)
	}
	if errors.Is(err, context.Canceled) {
		if err = nil; count > 0 || album.saved == 0 {
			err = fmt.Errorf("interrupted after %d pictures", album.saved)
		}
	}
	if finder != nil && c.Viewfinder {
		album.report.Invalid = finder.Counts().Invalid
	}
	if err := cmp.Or(errors.Join(err, album.conclude(con, c.JSON)), cam.Close()); err != nil {
		return failure{err}
	}
	return nil
}

// modeSettling is enough frames for a meter to go from starlight to noon.
const modeSettling = 36

// prepare meters, and then focuses.
func (c *captureCmd) prepare(ctx context.Context, cam *camera.Sensor, finder *modes.Viewfinder, mode modes.Mode) error {
	if err := finder.Settle(ctx, int(*cmp.Or(c.Settle, new(uint16(modeSettling))))); err != nil {
		return err
	}
	// Nobody takes the stream's frames meanwhile, so they would pile up.
	if err := cam.Stream(); err != nil || c.Focus == nil {
		return err
	}
	shots := mode.Stream()
	return c.Focus.apply(ctx, cam, shots[(len(shots)-1)/2])
}

func (c *captureCmd) photograph(ctx context.Context, cam *camera.Sensor, finder *modes.Viewfinder, mode modes.Mode, album *album, done func() bool) error {
	const between = 6 // frames that follow the scene from one photograph to the next
	for {
		if err := cam.Stream(); err != nil {
			return err
		}
		photo, err := finder.Shoot(ctx)
		if err == nil {
			err = album.add(photo)
		}
		if err != nil || done() {
			return err
		}
		if err := finder.Use(mode); err != nil {
			return err
		}
		if err := finder.Settle(ctx, between); err != nil {
			return err
		}
	}
}

func (c *captureCmd) film(ctx context.Context, cam *camera.Sensor, finder *modes.Viewfinder, mode modes.Mode, album *album, done func() bool) error {
	var period time.Duration
	shots := mode.Stream()
	for _, shot := range shots {
		settings, err := cam.Plan(shot)
		if err != nil {
			return err
		}
		period += settings.Schedule.FrameTime() / time.Duration(len(shots))
	}
	if err := cmp.Or(album.pace(1/period.Seconds()), finder.Use(mode)); err != nil {
		return err
	}
	for view, err := range finder.Views(ctx) {
		if err == nil {
			err = album.add(&modes.Photo{Picture: view.Picture, Frames: []*camera.Frame{view.Frame}})
		}
		if err != nil || done() {
			return err
		}
	}
	return nil
}
