package main

import (
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/units"
	"github.com/rowcam/rowcam/recon"
)

type decodeDeskewCmd struct {
	rawInput
	qualityFlags
	At     string `default:"0.5" placeholder:"0.5|3ms" help:"The instant to show: a share of the readout from 0 to 1, or a time from the frame's first reset. Default: 0.5."`
	Output string `short:"o" required:"" placeholder:"FILE" help:"A picture, numbered pictures (out-%02d.png), or a clip (.y4m, .gif)."`
}

func (*decodeDeskewCmd) Help() string {
	return `Follows the motion within a frame whose readout sweeps it more than once (interlaced,
lattice or random), and shows all its rows at one instant.

An ordinary rolling shutter needs consecutive frames: each is corrected with the help of
the one before, so the first gives no picture.

Examples:

    rowcam compile --readout interlaced:2 --exposure 200us -o shot.json
    rowcam simulate studio --schedule shot.json -o raw.pgm
    rowcam decode deskew raw.pgm -o straight.png
    rowcam decode deskew first.dng second.dng -o second.png
    rowcam decode deskew raw.y4m --quality live -o straight.y4m`
}

func (c *decodeDeskewCmd) Run(con *console) error {
	decoder, alone := &recon.Deskewer{Options: c.options()}, false
	err := decodeStream(con, &c.rawInput, c.Output, func(f recon.Frame, out *pictures) error {
		share, err := shareOfReadout(c.At, f.Schedule)
		if err != nil {
			return fmt.Errorf("--at %s: %w", c.At, err)
		}
		decoder.Offset, decoder.Progress = share-0.5, out.progress
		err = out.live(decoder, f)
		first := errors.Is(err, recon.ErrFirstFrame)
		if alone = first && out.count <= 1 && len(c.Raw) == 1; first {
			return nil
		}
		return err
	})
	if alone {
		return fmt.Errorf("%s: %w", c.Raw[0], recon.ErrFirstFrame)
	}
	return err
}

// shareOfReadout reads an instant, and returns where it lies between the earliest
// row's mid-exposure, 0, and the latest's, 1.
func shareOfReadout(instant string, s *addrgen.Schedule) (float64, error) {
	if share, err := strconv.ParseFloat(instant, 64); err == nil {
		if !(share >= 0 && share <= 1) {
			return 0, errors.New("a share of the readout lies between 0 and 1; a time needs its unit, as in 3ms")
		}
		return share, nil
	}
	at, err := units.ParseDuration(instant)
	if err != nil {
		return 0, err
	}
	start, stop := s.Middle(0), s.Middle(0)
	for row := range s.Rows {
		start, stop = min(start, s.Middle(row)), max(stop, s.Middle(row))
	}
	if at < start || at > stop {
		return 0, fmt.Errorf("this frame shows the times from %s to %s", units.FormatDuration(start), units.FormatDuration(stop))
	}
	return float64(at-start) / float64(max(stop-start, time.Nanosecond)), nil
}
