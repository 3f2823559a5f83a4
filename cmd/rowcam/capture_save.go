package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

// saver writes frames, raw or decoded, and tells the report what became of each.
type saver struct {
	out    *output
	report *captureReport
	decode decoder // nil for raw frames

	group   []*camera.Frame // of the next picture; its capacity is how many that takes
	written int             // frames in the output
	refusal error           // of the decoder, which is bad input and no failure

	schedule addrgen.Schedule // the last that was written, and its JSON
	meta     []byte

	// With steady, pictures share the scale of the first, whose shortest exposure is unit.
	steady bool
	unit   time.Duration
}

// errGroup is the reason for a good frame whose picture lacks another.
var errGroup = errors.New("another frame of its picture was lost")

func (c *captureCmd) newSaver(first *addrgen.Schedule, burst, count int, report *captureReport) (*saver, error) {
	group := c.framesPerPicture(burst)
	s := &saver{report: report, decode: c.decoder(), group: make([]*camera.Frame, 0, group), steady: c.Meter == "rows" || c.Meter == "motion"}
	var err error
	if s.out, err = createOutput(c.Output, 1/(first.FrameTime().Seconds()*float64(group))); err != nil {
		return nil, err
	}
	switch ext := extension(c.Output); {
	case s.decode == nil && !s.out.HoldsCounts():
		err = fmt.Errorf("%s: raw frames go into .dng, .pgm or .y4m; for a picture, add --decode plain", c.Output)
	case s.decode != nil && ext == ".dng":
		err = fmt.Errorf("%s: DNG holds raw frames; leave out --decode, or write .exr, .png or .jpg", c.Output)
	case count != group && !s.out.HoldsMany():
		err = fmt.Errorf("%s: the file holds one frame, and there are more; number the files, as in frame-%%02d%s, or write .y4m", c.Output, ext)
	}
	if err != nil {
		s.out.Abort()
		return nil, err
	}
	return s, nil
}

func (s *saver) save(f *camera.Frame) error {
	if s.group = append(s.group, f); len(s.group) < cap(s.group) {
		return nil
	}
	var lost, err error
	for _, f := range s.group {
		if f.Err != nil {
			lost = errGroup
		}
	}
	switch {
	case lost != nil:
		s.out.Skip()
	case s.decode == nil:
		err = s.writeRaw(f)
	default:
		err = s.writeDecoded()
	}
	for _, f := range s.group {
		if err == nil {
			s.report.add(f, cmp.Or(f.Err, lost))
		}
		f.Release()
	}
	if lost == nil && err == nil {
		s.written += len(s.group)
	}
	s.group = s.group[:0]
	return err
}

func (s *saver) writeRaw(f *camera.Frame) (err error) {
	if s.meta == nil || s.schedule.Period != f.Schedule.Period || &s.schedule.Rows[0] != &f.Schedule.Rows[0] {
		if s.meta, err = json.Marshal(f.Schedule); err != nil {
			return err
		}
		s.schedule = *f.Schedule
	}
	f.Raw.Meta = s.meta
	return s.out.WriteRaw(f.Raw)
}

func (s *saver) writeDecoded() error {
	frames := make([]recon.Frame, len(s.group))
	for i, f := range s.group {
		frames[i] = recon.Frame{Raw: f.Raw, Schedule: f.Schedule}
	}
	pictures, err := s.decode(frames)
	if err != nil {
		s.refusal = err
		return err
	}
	for _, m := range pictures {
		if s.steady {
			s.rescale(m, frames[0].Schedule)
		}
		if err := s.out.write(m); err != nil {
			return err
		}
	}
	return nil
}

// rescale undoes the flicker of a shortest exposure that changes from frame to frame.
func (s *saver) rescale(m *raster.Image, schedule *addrgen.Schedule) {
	shortest, _ := schedule.ExposureRange()
	s.unit = cmp.Or(s.unit, shortest)
	kernel.Scale(m.Pix, m.Pix, float32(s.unit)/float32(shortest), 0)
}

// finish puts a clip in place. Numbered files stand as each is written, but a clip that fails is lost whole.
func (s *saver) finish() (err error) {
	if s.written > 0 {
		err = s.out.Commit()
	}
	if err == nil || s.out.Numbered() {
		s.report.Saved = s.written
	}
	s.report.refused = s.refusal != nil
	return err
}
