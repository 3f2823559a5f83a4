package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

// largestBracket bounds the frames held in memory at once.
const largestBracket = 64

type decodeHDRCmd struct {
	rawInput
	qualityFlags
	Bracket int    `placeholder:"N" help:"Merge each N ordinary frames into one picture. Default: all of them into one."`
	Output  string `short:"o" required:"" placeholder:"FILE" help:".pfm, .exr and .hdr hold light; .png, .jpg, .gif and .y4m are for looking at; %02d numbers the frames."`
}

func (*decodeHDRCmd) Help() string {
	return `A frame whose rows differ in exposure gives one sharp picture, with camera shake undone.
Ordinary frames are aligned and merged as a bracket. 1.0 is full scale in the shortest
exposure.

Examples:

    rowcam decode hdr raw.pgm -o hdr.png
    rowcam decode hdr raw.y4m --quality live -o hdr.y4m
    rowcam decode hdr short.dng medium.dng long.dng -o hdr.exr
    rowcam decode hdr brackets.y4m --bracket 3 --quality live -o hdr.y4m`
}

func (c *decodeHDRCmd) Run(con *console) error {
	if c.Bracket != 0 && (c.Bracket < 2 || c.Bracket > largestBracket) {
		return fmt.Errorf("--bracket %d: a bracket has from 2 to %d frames", c.Bracket, largestBracket)
	}
	var live recon.LiveHDR
	var held []recon.Frame
	options := c.options()
	err := decodeStream(con, &c.rawInput, c.Output, func(f recon.Frame, out *pictures) (err error) {
		var picture *raster.Image
		options.Progress = out.progress
		switch size := cmp.Or(c.Bracket, out.count); {
		case c.Bracket > 0 || len(held) > 0 || size != 1 && !f.VariesExposure():
			if size == 0 || size > largestBracket {
				return errors.New("the frames are not coded, so they are taken for brackets; say how many make one, as in --bracket 3")
			}
			raw := *f.Raw
			raw.Pix = slices.Clone(raw.Pix)
			if held = append(held, recon.Frame{Raw: &raw, Schedule: f.Schedule}); len(held) < size {
				return nil
			}
			picture, err = recon.Bracket(held, options)
			held = held[:0]
		case options.Quality == recon.Live && options.Method == recon.Default && f.VariesExposure():
			return out.live(&live, f)
		default:
			picture, err = recon.HDR(f, options)
		}
		if err != nil {
			return err
		}
		return out.add(picture)
	})
	if len(held) > 0 && c.Bracket > 0 {
		con.warnf("the last %d frames do not fill a bracket of %d, and were left out", len(held), c.Bracket)
	}
	return err
}
