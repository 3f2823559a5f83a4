package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/rowcam/rowcam/camera/modes"
	"github.com/rowcam/rowcam/internal/units"
)

// album saves a mode's pictures, its raw frames, or both.
type album struct {
	path, rawPath string
	pictures, raw *output // either may be nil
	saved         int
	listing       bool
	report        modeReport
}

// modeReport is the JSON of a capture with a mode.
type modeReport struct {
	Board    string          `json:"board"`
	Emulated bool            `json:"emulated"`
	Clock    string          `json:"clock"`
	Mode     string          `json:"mode"`
	Saved    int             `json:"saved"`
	Invalid  int64           `json:"invalid"` // frames of the viewfinder
	Pictures []pictureReport `json:"pictures"`
}

type pictureReport struct {
	Frames []frameReport `json:"frames"`

	summary string
}

// album starts the outputs, if they can hold count pictures of some frames each.
func (c *captureCmd) album(count, frames int) (_ *album, err error) {
	a := &album{path: c.Output, rawPath: c.Raw, listing: c.JSON}
	if extension(c.Output) == ".dng" {
		if c.Viewfinder || c.Raw != "" {
			return nil, fmt.Errorf("%s: DNG holds raw frames; write the pictures to .jpg, .png or .y4m", c.Output)
		}
		a.path, a.rawPath = "", c.Output
	}
	if a.path != "" {
		a.pictures, err = createHolding(a.path, count != 1)
		if err == nil && c.Viewfinder && a.pictures.linear() {
			err = fmt.Errorf("%s: a viewfinder's pictures are for looking at; write .y4m, .gif, .png or .jpg", a.path)
		}
	}
	if ext := extension(a.rawPath); err == nil && a.rawPath != "" && ext != ".dng" && ext != ".pgm" {
		err = fmt.Errorf("%s: --raw writes .dng or .pgm", a.rawPath)
	} else if err == nil && a.rawPath != "" {
		a.raw, err = createHolding(a.rawPath, count*frames != 1)
	}
	if err != nil {
		a.abort()
		return nil, err
	}
	return a, nil
}

func createHolding(path string, many bool) (*output, error) {
	out, err := createOutput(path, 0)
	if err == nil && many && !out.HoldsMany() {
		out.Abort()
		return nil, fmt.Errorf("%s: the file holds one frame, and there are more; number the files, as in frame-%%02d%s", path, extension(path))
	}
	return out, err
}

// pace starts the pictures anew at a frame rate, which is known only once the mode has metered.
func (a *album) pace(fps float64) (err error) {
	a.pictures.Abort()
	a.pictures, err = createOutput(a.path, fps)
	return err
}

func (a *album) add(photo *modes.Photo) (err error) {
	switch {
	case a.pictures == nil:
	case a.pictures.linear():
		err = a.pictures.WriteImage(photo.Light)
	default:
		err = a.pictures.WritePicture(photo.Picture)
	}
	var entry pictureReport
	var exposures []string
	for _, f := range photo.Frames {
		if a.raw != nil && err == nil {
			if f.Raw.Meta, err = json.Marshal(f.Schedule); err == nil {
				err = a.raw.WriteRaw(f.Raw)
			}
		}
		entry.Frames = append(entry.Frames, reportFrame(int(f.Number), f))
		shortest, longest := f.Schedule.ExposureRange()
		exposure := roughly(shortest)
		if len(f.Shot.RowExposures) > 1 {
			exposure = "rows of " + exposure + " to " + roughly(longest)
		}
		exposures = append(exposures, fmt.Sprintf("%s at gain %.3g", exposure, f.Gain))
	}
	if err != nil {
		return err
	}
	if entry.summary = strings.Join(exposures, ", "); a.listing || a.saved == 0 {
		a.report.Pictures = append(a.report.Pictures, entry)
	}
	a.saved++
	return nil
}

// roughly writes a time with three digits.
func roughly(d time.Duration) string {
	unit := time.Nanosecond
	for d >= 1000*unit {
		unit *= 10
	}
	return units.FormatDuration(d.Round(unit))
}

// conclude puts what was taken in place, and reports it.
func (a *album) conclude(con *console, asJSON bool) (err error) {
	var paths []string
	for i, out := range []*output{a.pictures, a.raw} {
		if out != nil && a.saved > 0 {
			err, paths = errors.Join(err, out.Commit()), append(paths, []string{a.path, a.rawPath}[i])
		}
	}
	r := &a.report
	if err == nil {
		r.Saved = a.saved
	}
	if r.Invalid > 0 {
		con.warnf("%d of the viewfinder's frames were lost or in doubt; if that keeps happening, run rowcam doctor", r.Invalid)
	}
	switch board, to := boardName(r.Board, r.Emulated), strings.Join(paths, " and "); {
	case asJSON:
		return errors.Join(err, con.json(r))
	case r.Saved == 1:
		con.printf("%s: saved 1 %s picture to %s, from %s\n", board, r.Mode, to, r.Pictures[0].summary)
	case r.Saved > 1:
		con.printf("%s: saved %d %s pictures to %s\n", board, r.Saved, r.Mode, to)
	}
	return err
}

func (a *album) abort() {
	for _, out := range []*output{a.pictures, a.raw} {
		if out != nil {
			out.Abort()
		}
	}
}
