package main

import (
	"errors"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/recon"
)

// videoMethods are the values of --method wherever video is decoded.
var videoMethods = map[string]recon.Method{"default": recon.Default, "paper": recon.Paper, "nearest": recon.Nearest}

// videoFlags say what video to make of a snapshot. Commands embed them.
type videoFlags struct {
	Frames  int    `default:"32" placeholder:"N" help:"Frames from each snapshot, at most one for each scan line. Default: 32."`
	Method  string `enum:"default,paper,nearest" default:"default" placeholder:"NAME" help:"default (learned), paper (low-rank tensor completion with total variation) or nearest."`
	Quality string `enum:"best,live" default:"best" placeholder:"best|live" help:"With live, the learned decoder makes one pass instead of averaging several."`
	Output  string `short:"o" required:"" placeholder:"FILE" help:"Numbered pictures (frame-%02d.png), or a clip (.gif, .y4m)."`
}

func (f *videoFlags) options(progress func(float64)) recon.Options {
	opt := recon.Options{Method: videoMethods[f.Method], Progress: progress}
	if f.Quality == "live" {
		opt.Quality = recon.Live
	}
	return opt
}

// checkOutput refuses, before the work is done, a file that would not hold the frames.
func (f *videoFlags) checkOutput(out *output) error {
	if f.Frames > 1 && !out.HoldsMany() {
		return errors.New("a snapshot gives several frames; write them as frame-%02d.png, or to a .gif or .y4m")
	}
	return nil
}

func warnOfRows(con *console, s *addrgen.Schedule) {
	if s.Sensor.Wiring.Kind == addrgen.WiredRows {
		con.warnf("the sensor is wired in rows, so each frame was seen in a few rows only; shoot with --wiring lattice")
	}
}

type decodeVideoCmd struct {
	rawInput
	videoFlags
}

func (*decodeVideoCmd) Help() string {
	return `With shuffled wiring, each scan line is spread over the whole sensor, so one
snapshot samples the scene all through the readout. Frame f of N shows scan lines
f*rows/N up to (f+1)*rows/N. The frames of several snapshots follow each other.

Example:

    rowcam compile --size 256x256 --wiring lattice --line-time 1ms --exposure 1ms -o shot.json
    rowcam simulate studio --schedule shot.json -o raw.pgm
    rowcam decode video raw.pgm --frames 32 -o video.gif`
}

func (c *decodeVideoCmd) Run(con *console) error {
	return decodeStream(con, &c.rawInput, c.Output, func(f recon.Frame, out *pictures) error {
		if err := c.checkOutput(out.file); err != nil {
			return err
		}
		frames, err := recon.Video(f, c.Frames, c.options(out.progress))
		if err != nil {
			return err
		}
		if out.done == 0 {
			warnOfRows(con, f.Schedule)
		}
		for _, frame := range frames {
			if err := out.add(frame); err != nil {
				return err
			}
		}
		return nil
	})
}
