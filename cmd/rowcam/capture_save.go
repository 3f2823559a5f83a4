package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/recon"
)

// saver writes frames, raw or decoded, and tells the report what became of each.
type saver struct {
	*developer
	report  *captureReport
	frames  []*camera.Frame // of the next picture
	written int             // frames in the output

	schedule addrgen.Schedule // of the last raw frame, and its JSON
	meta     []byte
}

// errGroup is the reason for a good frame whose picture lacks another.
var errGroup = errors.New("another frame of its bracket was lost")

// create starts the output, if it can hold what count frames make.
func (s *saver) create(path string, fps float64, count int) (err error) {
	if s.out, err = createOutput(path, fps/float64(s.group)); err != nil {
		return err
	}
	switch ext := extension(path); {
	case s.Decode == "" && !s.out.HoldsCounts():
		err = fmt.Errorf("%s: raw frames go into .dng, .pgm or .y4m; for a picture, add --decode plain", path)
	case s.Decode != "" && ext == ".dng":
		err = fmt.Errorf("%s: DNG holds raw frames; leave out --decode, or write .exr, .png or .jpg", path)
	case (count != s.lead+s.group || s.Decode == "frames" || s.Decode == "video" && s.Frames > 1) && !s.out.HoldsMany():
		err = fmt.Errorf("%s: the file holds one frame, and there are more; number the files, as in frame-%%02d%s, or write .y4m", path, ext)
	default:
		return nil
	}
	s.out.Abort()
	return err
}

func (s *saver) save(f *camera.Frame) (err error) {
	if s.frames = append(s.frames, f); len(s.frames) < s.group {
		return nil
	}
	var lost error
	var frames []recon.Frame
	for _, f := range s.frames {
		if frames = append(frames, recon.Frame{Raw: f.Raw, Schedule: f.Schedule}); f.Err != nil {
			lost = errGroup
		}
	}
	switch {
	case lost != nil:
		s.out.Skip()
		s.restart()
	case s.Decode == "":
		err = s.writeRaw(f)
	default:
		err = s.develop(frames)
	}
	if err != nil {
		return err
	}
	if lost == nil {
		s.written += len(frames)
	}
	for _, f := range s.frames {
		s.report.add(f, cmp.Or(f.Err, lost))
		f.Release()
	}
	s.frames = s.frames[:0]
	return nil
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

// finish puts a clip in place. Numbered files stand as each is written, but a clip that fails is lost whole.
func (s *saver) finish() (err error) {
	if s.written > s.lead {
		if err = s.out.Commit(); err == nil || s.out.Numbered() {
			s.report.Saved = s.written
		}
	}
	return err
}
