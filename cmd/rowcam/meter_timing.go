package main

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/units"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

type meterTimingCmd struct {
	Raw        string         `arg:"" help:"A raw frame of the blinking light, from any camera: PGM, DNG, or - for standard input."`
	Strobe     frequency      `required:"" placeholder:"1kHz" help:"The light's frequency. It must be on for half of each cycle."`
	Schedule   string         `placeholder:"FILE" help:"A schedule to compare with, if the frame carries none."`
	About      units.Duration `placeholder:"300us" help:"Roughly the exposure, to choose among those that leave the same bands. Default: the frame's own."`
	BlackLevel *int           `placeholder:"N" help:"The count of no light, if the file does not say."`
	JSON       bool           `help:"Report for scripts."`
}

func (*meterTimingCmd) Help() string {
	return `Light a plain wall with a blinking LED, and expose for about a third of its cycle.
The spacing of the bands gives the line time, and their slopes the exposure.

Example:
    rowcam compile --exposure 300us -o shot.json
    rowcam simulate studio --schedule shot.json --strobe 1kHz -o bands.pgm
    rowcam meter timing bands.pgm --strobe 1kHz`
}

type timingReport struct {
	LineTime          float64         `json:"line_time_ns"`
	LineTimeError     float64         `json:"line_time_error_ns"`
	Exposure          time.Duration   `json:"exposure_ns"`
	ExposureError     time.Duration   `json:"exposure_error_ns"`
	Others            []time.Duration `json:"other_exposures_ns,omitempty"`
	Readout           time.Duration   `json:"readout_ns"`
	Bands             float64         `json:"bands"`
	ScheduledLineTime time.Duration   `json:"scheduled_line_time_ns,omitempty"`
	ScheduledExposure time.Duration   `json:"scheduled_exposure_ns,omitempty"`
}

func (c *meterTimingCmd) Run(con *console) error {
	raw, s, err := c.read()
	if err != nil {
		return err
	}
	var r timingReport
	if s != nil {
		if err := checkPlainRolling(s); err != nil {
			return fmt.Errorf("%s: %w", c.Raw, err)
		}
		r.ScheduledLineTime, r.ScheduledExposure = s.Duration(s.Sensor.Timing().Line), s.Exposure(0)
	}
	about := cmp.Or(time.Duration(c.About), r.ScheduledExposure, raw.Exposure)
	t, err := recon.MeterTiming(raw, float64(c.Strobe), about)
	if err != nil {
		return fmt.Errorf("%s: %w", c.Raw, err)
	}
	r.LineTime, r.LineTimeError, r.Bands = t.LineTime*1e9, t.LineTimeError*1e9, t.Bands
	r.Exposure, r.ExposureError, r.Others, r.Readout = t.Exposure, t.ExposureError, t.Others, time.Duration(r.LineTime*float64(raw.Height))
	if about <= 0 && len(t.Others) > 0 {
		con.warnf("with more or less steady light, an exposure of %.4g µs leaves the same bands; choose with --about", microseconds(t.Others[0]))
	}
	if c.JSON {
		return con.json(r)
	}
	r.print(con, raw.Height)
	return nil
}

// read returns the first frame, with its Schedule if there is one.
func (c *meterTimingCmd) read() (raw *raster.Raw, s *addrgen.Schedule, err error) {
	in := rawInput{Raw: []string{c.Raw}}
	if c.Schedule != "" {
		in.Schedule = []string{c.Schedule}
	}
	frames, err := in.open()
	if err != nil {
		return nil, nil, err
	}
	defer frames.Close()
	raw = new(raster.Raw)
	f, err := frames.next(raw)
	if err != nil && !errors.Is(err, errNoSchedule) {
		return nil, nil, err
	}
	if c.BlackLevel != nil {
		if raw.BlackLevel = *c.BlackLevel; raw.BlackLevel < 0 || raw.BlackLevel >= raw.White() {
			return nil, nil, fmt.Errorf("--black-level %d is not between 0 and white, which is %d", raw.BlackLevel, raw.White())
		}
	}
	return raw, f.Schedule, nil
}

// checkPlainRolling refuses a shot whose bands would not be regular.
func checkPlainRolling(s *addrgen.Schedule) error {
	shortest, longest := s.ExposureRange()
	plain := !s.Sensor.Global && s.Sensor.Wiring.Kind == addrgen.WiredRows && longest-shortest <= shortest/1000
	for row, r := range s.Rows {
		plain = plain && (r.Slot == row || r.Slot == len(s.Rows)-1-row)
	}
	if !plain {
		return errors.New("the bands need a rolling readout with one exposure; check a coded shot with rowcam verify")
	}
	return nil
}

func microseconds(d time.Duration) float64 { return float64(d) / 1e3 }

func (r timingReport) print(con *console, rows int) {
	against := func(measured float64, scheduled time.Duration) string {
		if scheduled == 0 {
			return ""
		}
		return fmt.Sprintf(", %+.2f%% from the schedule's %v", 100*(measured/float64(scheduled)-1), scheduled)
	}
	con.printf("line time   %.4f ± %.4f µs%s\n", r.LineTime/1e3, r.LineTimeError/1e3, against(r.LineTime, r.ScheduledLineTime))
	con.printf("exposure    %.2f ± %.2f µs%s\n", microseconds(r.Exposure), microseconds(r.ExposureError), against(float64(r.Exposure), r.ScheduledExposure))
	con.printf("readout     %.4g ms for %d rows, which hold %.1f bands\n", r.Readout.Seconds()*1e3, rows, r.Bands)
}
