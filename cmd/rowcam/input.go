package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

var errNoSchedule = errors.New("the frame carries no schedule; give it one with --schedule, from rowcam compile")

// rawInput names raw frames and their Schedules. Commands embed it.
type rawInput struct {
	Raw      []string `arg:"" help:"Raw frames: PGM, DNG, a Y4M clip, numbered files (raw-%02d.pgm), or - for standard input."`
	Schedule []string `sep:"none" placeholder:"FILE" help:"The frames' schedule, if they do not carry it. Several apply to the frames in turn."`
}

// frameReader yields the frames of all the inputs, each with its Schedule.
type frameReader struct {
	paths []string // the current one first
	file  *raster.Reader
	given []*addrgen.Schedule
	read  int
	// carried holds the last few Schedules that came with frames, so that a bracket's are parsed once.
	carried []carriedSchedule

	fps   float64 // of the first input; 0 if unknown
	count int     // an estimate of the frames in all inputs; 0 if unknown
}

type carriedSchedule struct {
	meta     []byte
	schedule *addrgen.Schedule
}

// open starts to read. Close the result.
func (in *rawInput) open() (*frameReader, error) {
	r := &frameReader{paths: in.Raw}
	for _, path := range in.Schedule {
		s, err := addrgen.ReadSchedule(path)
		if err != nil {
			return nil, err
		}
		r.given = append(r.given, s)
	}
	var err error
	if r.file, err = raster.Open(in.Raw[0], raster.ReadOptions{}); err != nil {
		return nil, err
	}
	r.fps, r.count = r.file.FPS(), r.file.Frames()*len(in.Raw)
	return r, nil
}

// frames reads the whole input, which must hold from least to most frames.
func (in *rawInput) frames(least, most int) ([]recon.Frame, error) {
	r, err := in.open()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	var frames []recon.Frame
	for {
		f, err := r.next(new(raster.Raw))
		switch {
		case errors.Is(err, io.EOF) && len(frames) < least:
			return nil, fmt.Errorf("%s: this needs %d frames, and got %d", in.Raw[0], least, len(frames))
		case errors.Is(err, io.EOF):
			return frames, nil
		case err != nil:
			return nil, err
		case len(frames) == most:
			return nil, fmt.Errorf("%s: too many frames; this takes at most %d", r.path(), most)
		}
		frames = append(frames, f)
	}
}

// next reads a frame into raw, reusing its memory. After the last it returns io.EOF.
// Frames with the same Schedule share one pointer.
func (r *frameReader) next(raw *raster.Raw) (recon.Frame, error) {
	err := r.file.ReadRaw(raw)
	for errors.Is(err, io.EOF) && len(r.paths) > 1 {
		var file *raster.Reader
		if file, err = raster.Open(r.paths[1], raster.ReadOptions{}); err == nil {
			_ = r.file.Close() // only read
			r.paths, r.file = r.paths[1:], file
			err = file.ReadRaw(raw)
		}
	}
	if err != nil {
		return recon.Frame{}, err
	}
	s, err := r.schedule(raw)
	if err == nil {
		err = adoptSensor(raw, &s.Sensor, r.file.HoldsCounts())
	}
	if err != nil {
		return recon.Frame{}, fmt.Errorf("%s: %w", r.path(), err)
	}
	r.read++
	return recon.Frame{Raw: raw, Schedule: s}, nil
}

// path names the input that the last frame came from.
func (r *frameReader) path() string {
	if r.paths[0] == "-" {
		return "standard input"
	}
	return r.paths[0]
}

func (r *frameReader) Close() error { return r.file.Close() }

func (r *frameReader) schedule(raw *raster.Raw) (*addrgen.Schedule, error) {
	if len(r.given) > 0 {
		return r.given[r.read%len(r.given)], nil
	}
	if raw.Meta == nil {
		return nil, errNoSchedule
	}
	for _, c := range r.carried {
		if bytes.Equal(c.meta, raw.Meta) {
			return c.schedule, nil
		}
	}
	s := new(addrgen.Schedule)
	if err := s.UnmarshalJSON(raw.Meta); err != nil {
		return nil, fmt.Errorf("the schedule that it carries: %w", err)
	}
	const kept = 8
	r.carried = append(r.carried[max(0, len(r.carried)+1-kept):], carriedSchedule{bytes.Clone(raw.Meta), s})
	return s, nil
}

// adoptSensor gives a frame the levels and mosaic of its Schedule's sensor,
// unless its file, if that describes its counts, or its counts contradict them.
func adoptSensor(raw *raster.Raw, s *addrgen.Sensor, described bool) error {
	white := 1<<s.Bits - 1
	switch {
	case raw.Width != s.Width || raw.Height != s.Height:
		return fmt.Errorf("the frame is %dx%d, but its schedule is for %dx%d", raw.Width, raw.Height, s.Width, s.Height)
	case described && raw.Mosaic != s.Mosaic:
		return fmt.Errorf("the frame's mosaic is %v, but its schedule's is %v; compile that with --mosaic %[1]v", raw.Mosaic, s.Mosaic)
	case raw.Bits < s.Bits || described && raw.Bits != s.Bits:
		return fmt.Errorf("the frame has %d bits, but its schedule is for %d; compile that with --bits %[1]d", raw.Bits, s.Bits)
	case raw.Bits > s.Bits && int(slices.Max(raw.Pix)) > white:
		return fmt.Errorf("the frame has counts up to %d, but its schedule's white is %d; compile that with the right --bits", slices.Max(raw.Pix), white)
	}
	raw.Bits, raw.BlackLevel, raw.Mosaic = s.Bits, s.BlackLevel, s.Mosaic
	raw.ColorMatrix = cmp.Or(s.ColorMatrix, raw.ColorMatrix)
	return nil
}
