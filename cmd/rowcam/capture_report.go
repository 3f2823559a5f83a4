package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/internal/record"
	"github.com/rowcam/rowcam/internal/units"
)

// captureReport accounts for every frame. Its exported fields are the JSON.
type captureReport struct {
	Board    string        `json:"board"`
	Emulated bool          `json:"emulated"`
	Clock    string        `json:"clock"`
	Taken    int           `json:"taken"`
	Saved    int           `json:"saved"`
	Invalid  int           `json:"invalid"`  // lost, or in doubt
	Overruns int           `json:"overruns"` // came faster than they could be saved
	Rate     float64       `json:"frames_per_second"`
	Frames   []frameReport `json:"frames"`

	con         *console
	progress    func(float64)
	wanted      int
	listing     bool
	cutShort    bool
	seen        int
	warned      int
	first, last frameReport // of the good frames
}

// frameReport gives a frame's times in nanoseconds on the report's clock.
type frameReport struct {
	Frame    int           `json:"frame"`
	Error    string        `json:"error,omitempty"`
	Asked    time.Duration `json:"asked_exposure_ns"` // of the first row
	Exposure time.Duration `json:"exposure_ns"`
	Gain     float64       `json:"gain"`
	Region   string        `json:"region"` // of the sensor, as --region takes it
	Bin      int           `json:"bin"`
	Start    time.Duration `json:"first_reset_ns"`
	Open     time.Duration `json:"first_open_ns"`
	Close    time.Duration `json:"last_close_ns"`
	Focus    *float64      `json:"focus_dioptres,omitempty"`
	Shake    *float64      `json:"shake_radians,omitempty"`
	Flashed  bool          `json:"flashed,omitempty"`
}

// mostWarnings keeps a bad cable from filling the terminal.
const mostWarnings = 10

func (r *captureReport) begin(con *console, info camera.Info, wanted int) {
	r.Board, r.Clock, r.Frames = info.Name, info.Time.String(), []frameReport{}
	r.con, r.progress, r.wanted = con, con.progress("capturing"), wanted
}

func reportFrame(number int, f *camera.Frame) frameReport {
	entry := frameReport{Frame: number, Asked: f.Schedule.Rows[0].Asked, Exposure: f.Schedule.Exposure(0), Gain: f.Gain, Start: f.Start}
	entry.Open, entry.Close = f.Span()
	entry.Region, entry.Bin = fmt.Sprintf("%dx%d+%d+%d", f.Region.Dx(), f.Region.Dy(), f.Region.Min.X, f.Region.Min.Y), f.Bin
	if lens, found := camera.Tag[camera.LensTag](f); found {
		entry.Focus = new(float64(lens.From+lens.To) / 2)
	}
	if gyro, found := camera.Tag[camera.GyroTag](f); found {
		entry.Shake = new(gyro.Shake())
	}
	_, entry.Flashed = camera.Tag[camera.FlashTag](f)
	return entry
}

// add notes a frame, which was written unless there is a reason why not.
func (r *captureReport) add(f *camera.Frame, why error) {
	entry := reportFrame(r.seen, f)
	switch {
	case errors.Is(f.Err, record.ErrOverrun) || errors.Is(f.Err, camera.ErrOverrun):
		r.Overruns++
	case errors.Is(f.Err, record.ErrInterrupted):
		r.cutShort, why = true, nil
		entry.Error = f.Err.Error()
	case f.Err != nil:
		r.Invalid++
	case r.first.Gain == 0:
		r.first = entry
	default:
		r.last = entry
	}
	if why != nil {
		entry.Error = why.Error()
		if r.warned++; r.warned <= mostWarnings {
			r.con.warnf("frame %d is not saved: %v", r.seen, why)
		}
	}
	if r.listing {
		r.Frames = append(r.Frames, entry)
	}
	if r.seen++; r.wanted > 0 {
		r.progress(float64(r.seen) / float64(r.wanted))
	}
}

// conclude prints the report, and returns an error unless all that was asked for is saved.
func (r *captureReport) conclude(output string, err error) error {
	r.progress(1)
	if r.last.Frame > r.first.Frame {
		r.Rate = float64(r.last.Frame-r.first.Frame) / (r.last.Close - r.first.Close).Seconds()
	}
	if r.listing {
		err = errors.Join(err, r.con.json(r))
	} else if r.Saved > 0 {
		r.print(output)
	}

	unsaved := fmt.Sprintf("%d of %d frames were not saved", max(r.Taken, r.wanted)-r.Saved, max(r.Taken, r.wanted))
	switch {
	case err != nil && r.Saved >= max(r.Taken, r.wanted, 1):
	case err != nil:
		err = fmt.Errorf("%w; %s", err, unsaved)
	case r.seen < r.wanted || r.seen == 0 || r.cutShort && r.Overruns == 0:
		err = fmt.Errorf("interrupted; %s", unsaved)
	case r.Overruns > 0:
		err = fmt.Errorf("%s, %d of them because saving could not keep up; try a longer --frame-time, --quality live, a larger --queue or a faster disk", unsaved, r.Overruns)
	case r.Invalid > 0:
		err = fmt.Errorf("%s; if that keeps happening, run rowcam doctor", unsaved)
	case r.Saved < r.Taken:
		r.con.warnf("%s, since their bracket was cut short", unsaved)
		return nil
	default:
		return nil
	}
	return failure{err}
}

func boardName(name string, emulated bool) string {
	if emulated && name != "emu" {
		return name + " (emulated)"
	}
	return name
}

func (r *captureReport) print(output string) {
	board := boardName(r.Board, r.Emulated)
	if r.Rate == 0 {
		r.con.printf("%s: saved 1 frame to %s; its first row was exposed for %s at gain %.3g\n", board, output, units.FormatDuration(r.first.Exposure), r.first.Gain)
		return
	}
	r.con.printf("%s: saved %d frames to %s, taken at %.1f frames/s\n", board, r.Saved, output, r.Rate)
}
