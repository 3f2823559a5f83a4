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
	burstFlags
	meterFlags
	decoderFlags
	Count  *int   `placeholder:"N" help:"Frames to take; 0 goes on until Ctrl-C. Default: one, or one whole bracket."`
	Output string `short:"o" required:"" placeholder:"FILE" help:"Raw .dng, .pgm or .y4m, or with --decode any picture or clip. %02d numbers files; - is Y4M on standard output."`
	Queue  int    `placeholder:"N" help:"Frames that may wait to be saved. Default: as many as fit 256 MB."`
	JSON   bool   `name:"json" help:"Report each frame as JSON."`
}

func (*captureCmd) Help() string {
	return `Each frame is saved with the settings that it truly had. One that was lost, or
whose settings are in doubt, is reported and not saved, and the exit status is 1.

    rowcam capture --board pi4-imx219 --bracket 1ms,4ms,16ms --count 30 -o frame-%02d.dng
    rowcam capture --board pi5-imx477 --bracket 1ms,4ms,16ms --decode hdr -o hdr.jpg
    rowcam capture --readout staggered:3 --exposure 1ms,2ms,8ms --decode hdr -o coded.png
    rowcam capture --exposure 2ms --meter rows --decode plain --count 60 -o metered.y4m`
}

func (c *captureCmd) Run(ctx context.Context, con *console) error {
	src, err := c.source()
	if err != nil {
		return err
	}
	if c.Meter == "motion" {
		c.Align = "mid"
	}
	if err := src.lightFor(c.burst); err != nil {
		return err
	}
	cam, err := src.open()
	if err != nil {
		return err
	}
	defer cam.Close()
	burst, err := c.burst(cam)
	if err != nil {
		return err
	}
	c.warnOfFlash(con, cam, burst)
	first, err := cam.Plan(burst[0])
	if err != nil {
		return err
	}

	count, err := c.count(len(burst))
	if err != nil {
		return err
	}
	loop, err := c.loop(cam, burst)
	if err != nil {
		return err
	}
	defer loop.Wait()
	report := newCaptureReport(con, cam.Info(), src.emulation != nil, count, c.JSON)
	saver, err := c.newSaver(first.Schedule, len(burst), count, report)
	if err != nil {
		return err
	}
	defer saver.out.Abort()
	if err := c.focus(ctx, cam, burst[0]); err != nil {
		return err
	}

	const queueBytes = 256 << 20
	frameBytes := 2 * first.Schedule.Sensor.Width * first.Schedule.Sensor.Height
	recorder := record.Recorder{
		Settle: c.settling(), Count: count, Queue: cmp.Or(c.Queue, min(max(2, queueBytes/frameBytes), 1024)),
		See: loop.See, Save: saver.save,
	}
	if err := c.begin(cam, burst, recorder.Settle+count); err != nil {
		return failure{err}
	}
	report.Taken, err = recorder.Run(ctx, cam)
	err = cmp.Or(err, saver.finish(), cam.Close())
	if c.Output == "-" {
		con = &console{out: con.err, err: con.err}
	}
	return report.conclude(con, c.Output, err)
}

// count returns the number of frames to take, or 0 for no end.
func (c *captureCmd) count(burst int) (int, error) {
	switch group := c.framesPerPicture(burst); {
	case c.Queue < 0 || c.Queue > 1<<16:
		return 0, fmt.Errorf("--queue goes from 1 to %d frames, not %d", 1<<16, c.Queue)
	case c.Count == nil:
		return max(burst, group), nil
	case *c.Count < 0:
		return 0, errors.New("--count is a number of frames, or 0 to go on until Ctrl-C")
	case *c.Count%group != 0:
		return 0, fmt.Errorf("each picture is made of %d frames, so --count must be a multiple of %[1]d, not %d", group, *c.Count)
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
