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
		switch {
		case c.Bracket > 0 || len(held) > 0 || out.count != 1 && !f.VariesExposure():
			picture, err = c.merge(&held, f, out.count, options)
		case options.Quality == recon.Live && options.Method == recon.Default && f.VariesExposure():
			return out.live(&live, f)
		default:
			picture, err = recon.HDR(f, options)
		}
		if picture == nil || err != nil {
			return err
		}
		return out.add(picture)
	})
	if len(held) > 0 && errors.Is(err, errNoPictures) {
		return fmt.Errorf("a bracket of %d frames was asked for, but there are only %d", cmp.Or(c.Bracket, len(c.Raw)), len(held))
	}
	if err == nil && len(held) > 0 {
		con.warnf("the last frames do not fill a bracket; left out: %d", len(held))
	}
	return err
}

// merge adds a copy of f to those held, and merges them once they fill a bracket.
// Count is the frames in the input, or 0 if that is unknown.
func (c *decodeHDRCmd) merge(held *[]recon.Frame, f recon.Frame, count int, options recon.Options) (*raster.Image, error) {
	size := cmp.Or(c.Bracket, count)
	switch {
	case size == 0 || size > largestBracket:
		return nil, errors.New("the frames are not coded, so they are taken for brackets; say how many make one, as in --bracket 3")
	case 0 < count && count < size:
		return nil, fmt.Errorf("a bracket of %d frames was asked for, but there are only %d", size, count)
	}
	raw := *f.Raw
	raw.Pix = slices.Clone(raw.Pix)
	frames := append(*held, recon.Frame{Raw: &raw, Schedule: f.Schedule})
	if *held = frames; len(frames) < size {
		return nil, nil
	}
	*held = nil
	return recon.Bracket(frames, options)
}
