package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/internal/record"
)

type captureCmd struct {
	cameraFlags
	modeFlags
	burstFlags
	meterFlags
	developFlags
	Count  *int   `placeholder:"N" help:"Frames to take; 0 goes on until Ctrl-C. Default: one, or one whole bracket."`
	Output string `short:"o" required:"" placeholder:"FILE" help:"Raw .dng, .pgm or .y4m, or with --decode or --mode any picture or clip. %02d numbers files; - is Y4M on standard output."`
	Queue  uint16 `placeholder:"N" positive:"" help:"Frames that may wait to be saved. Default: as many as fit 256 MB."`
	JSON   bool   `name:"json" help:"Report each frame as JSON."`
}

func (*captureCmd) Help() string {
	return `Each frame is saved with the settings that it truly had. One that was lost, or
whose settings are in doubt, is reported and not saved, and the exit status is 1.

    rowcam capture --board pi4-imx219 --bracket 1ms,4ms,16ms --count 30 -o frame-%02d.dng
    rowcam capture --board pi5-imx477 --bracket 1ms,4ms,16ms --decode hdr -o hdr.jpg
    rowcam capture --readout staggered:3 --exposure 1ms,2ms,8ms --decode hdr -o coded.png
    rowcam capture --exposure 2ms --meter rows --decode plain --count 60 -o metered.y4m
    rowcam capture --mode hdr --focus auto -o hdr.jpg --raw hdr-%02d.dng`
}

func (c *captureCmd) Run(ctx context.Context, con *console) error {
	if err := c.checkMode(); err != nil {
		return err
	}
	if c.Meter == "motion" {
		c.Align = "mid"
	}
	con = con.beside(c.Output)
	src, err := c.source()
	if err != nil {
		return err
	}
	if c.Mode == "" {
		if err := src.lightFor(c.burst); err != nil {
			return err
		}
	}
	cam, err := src.open()
	if err != nil {
		return err
	}
	defer cam.Close()
	if c.Mode != "" {
		return c.shootMode(ctx, con, cam, src.emulation != nil)
	}
	return c.capture(ctx, con, cam, &captureReport{Emulated: src.emulation != nil, listing: c.JSON})
}

func (c *captureCmd) capture(ctx context.Context, con *console, cam *camera.Sensor, report *captureReport) error {
	burst, err := c.burst(cam)
	if err != nil {
		return err
	}
	first, fps, err := c.preview(con, cam, burst)
	if err != nil {
		return err
	}
	if c.Decode == "video" {
		warnOfRows(con, first)
	}
	saver := &saver{developer: c.developer(first, len(burst)), report: report}
	saver.steady = c.Meter == "rows" || c.Meter == "motion"
	count, err := c.count(len(burst), saver.developer)
	if err != nil {
		return err
	}
	loop, err := c.loop(con, cam, burst, c.options())
	if err != nil {
		return err
	}
	defer loop.Wait()
	if err := saver.create(c.Output, fps, count); err != nil {
		return err
	}
	defer saver.out.Abort()
	if err := c.Focus.check(cam); err != nil {
		return err
	}
	if err := c.Focus.apply(ctx, cam, burst[0]); err != nil {
		return failure{err}
	}

	const queueBytes = 256 << 20
	recorder := record.Recorder{
		Settle: c.settling(len(burst)), Count: count, See: loop.See, Save: saver.save,
		Queue: cmp.Or(int(c.Queue), min(max(2, queueBytes/(2*first.Sensor.Width*first.Sensor.Height)), 1024)),
	}
	if err := c.begin(cam, burst, recorder.Settle+count); err != nil {
		return failure{err}
	}
	report.begin(con, cam.Info(), count)
	report.Taken, err = recorder.Run(ctx, cam)
	if errors.As(err, &refusal{}) {
		return err
	}
	return report.conclude(c.Output, cmp.Or(err, saver.finish(), cam.Close()))
}

// count returns the number of frames to take, or 0 for no end.
func (c *captureCmd) count(burst int, d *developer) (int, error) {
	switch {
	case c.Count == nil:
		return d.lead + burst, nil
	case *c.Count < 0:
		return 0, errors.New("--count is a number of frames, or 0 to go on until Ctrl-C")
	case *c.Count%d.group != 0:
		return 0, fmt.Errorf("each picture is made of %d frames, so --count must be a multiple of %[1]d, not %d", d.group, *c.Count)
	case *c.Count != 0 && *c.Count <= d.lead:
		return 0, errors.New("deskewing an ordinary rolling shutter takes two frames; raise --count, or use --readout interlaced:2")
	}
	return *c.Count, nil
}

// begin streams the burst. A stream runs a few frames past the last that is wanted,
// which would show with a flash, so a short series of those is queued whole.
func (c *captureCmd) begin(cam *camera.Sensor, burst []camera.Shot, frames int) error {
	const shortSeries = 256
	if c.Flash == 0 || c.Meter != "" || c.Count != nil && *c.Count == 0 || frames > shortSeries {
		return cam.Stream(burst...)
	}
	return cam.Capture(slices.Repeat(burst, frames/len(burst)+1)[:frames]...)
}
