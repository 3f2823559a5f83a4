package main

import (
	"errors"
	"time"

	"github.com/rowcam/rowcam/internal/units"
	"github.com/rowcam/rowcam/recon"
)

type decodeFramesCmd struct {
	rawInput
	qualityFlags
	Slow   int    `default:"1" placeholder:"N" help:"Slow motion: N pictures from each sub-image to the next. Default: 1, the sub-images alone."`
	Output string `short:"o" required:"" placeholder:"FILE" help:"Numbered pictures (sub-%02d.png), or a clip (.gif, .y4m)."`
	JSON   bool   `help:"Print the pictures' times as JSON."`
}

func (*decodeFramesCmd) Help() string {
	return `Splits each interlaced or staggered frame into its sub-images, earliest first, and
enlarges them to full height. Prints when the top and bottom rows of each picture
were at mid-exposure, from their frame's first reset.

Examples:

    rowcam compile --readout interlaced:4 --exposure 200us -o shot.json
    rowcam simulate studio --schedule shot.json -o raw.pgm
    rowcam decode frames raw.pgm -o sub-%02d.png
    rowcam decode frames raw.pgm --slow 8 -o slow.gif`
}

// pictureTimes is one line of the report of decode frames.
type pictureTimes struct {
	Picture      int           `json:"picture"`
	Frame        int           `json:"frame"`
	Top          time.Duration `json:"top_ns"`
	Bottom       time.Duration `json:"bottom_ns"`
	Interpolated bool          `json:"interpolated"`
}

func (c *decodeFramesCmd) Run(con *console) error {
	var report []pictureTimes
	err := decodeStream(con, &c.rawInput, c.Output, func(f recon.Frame, out *pictures) error {
		opt := c.options()
		opt.Progress = out.progress
		moments, err := recon.Frames(f, c.Slow, opt)
		if err != nil {
			return err
		}
		if !out.file.HoldsMany() {
			return errors.New("a frame gives several pictures; write them as sub-%02d.png, or to a .gif or .y4m")
		}
		for m := range moments {
			report = append(report, pictureTimes{len(report), out.done, m.Top, m.Bottom, m.Interpolated})
			if err := out.add(m.Picture); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	con = con.beside(c.Output)
	if c.JSON {
		return con.json(map[string]any{"pictures": report})
	}
	con.printf("%7s  %5s  %10s  %10s\n", "picture", "frame", "top row", "bottom row")
	for _, p := range report {
		note := ""
		if p.Interpolated {
			note = "  interpolated"
		}
		con.printf("%7d  %5d  %10s  %10s%s\n", p.Picture, p.Frame, units.FormatDuration(p.Top), units.FormatDuration(p.Bottom), note)
	}
	return nil
}
