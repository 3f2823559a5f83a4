package main

import (
	"fmt"
	"io"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/trace"
	"github.com/rowcam/rowcam/internal/atomicfile"
	"github.com/rowcam/rowcam/internal/chart"
)

type compileCmd struct {
	Output []string `short:"o" sep:"none" placeholder:"FILE" help:"Any number of: .json the schedule, .csv its rows, .bin .mem .h the sequencer's table, .vcd waveforms, .svg a timing chart."`
	JSON   bool     `help:"Report for scripts."`
	shotFlags
	boardFlags
}

func (*compileCmd) Help() string {
	return `Examples:
    rowcam compile --size 1024x512 --readout staggered:3 --exposure 1ms,2ms,8ms -o shot.json -o shot.svg
    rowcam compile --readout motion:motion.csv --align mid --exposure 1ms -o shot.json`
}

func (c *compileCmd) Run(con *console) error {
	profile, err := c.profile()
	if err != nil {
		return err
	}
	s, err := c.schedule(profile.Sensor)
	if err != nil {
		return err
	}
	var table *addrgen.Table
	if s.Sensor.Control.Pulsed() {
		if table, err = addrgen.Encode(s); err != nil {
			return err
		}
	}

	var files atomicfile.Group
	defer files.Abort()
	for _, path := range c.Output {
		write, err := scheduleWriter(path, s, table)
		if err != nil {
			return err
		}
		if err := files.Write(path, write); err != nil {
			return err
		}
	}
	if err := files.Commit(); err != nil {
		return err
	}

	report := reportSchedule(s, table)
	if c.JSON {
		return con.json(report)
	}
	report.print(con, s)
	return nil
}

// scheduleWriter picks a format by extension. Table is nil for a sensor without a sequencer.
func scheduleWriter(path string, s *addrgen.Schedule, table *addrgen.Table) (func(io.Writer) error, error) {
	switch extension(path) {
	case ".json":
		text, err := s.MarshalJSON()
		return func(w io.Writer) error {
			_, err := w.Write(text)
			return err
		}, err
	case ".csv":
		return s.WriteCSV, nil
	case ".svg":
		return func(w io.Writer) error { return chart.Write(w, s) }, nil
	case ".bin", ".mem", ".h", ".vcd":
		if table == nil {
			return nil, fmt.Errorf("%s: %s runs its own rows, so it has no table and no pins; use .json, .csv or .svg", path, s.Sensor.Name)
		}
		if extension(path) == ".vcd" {
			// Two frames show how one overlaps the next.
			return func(w io.Writer) error { return trace.WriteVCD(w, s, 2) }, nil
		}
		p := table.Program()
		return map[string]func(io.Writer) error{".bin": p.WriteBin, ".mem": p.WriteMem, ".h": p.WriteHeader}[extension(path)], nil
	}
	return nil, fmt.Errorf("%s: unknown format; use .json, .csv, .bin, .mem, .h, .vcd or .svg", path)
}

type scheduleReport struct {
	FrameRate  float64       `json:"frames_per_second"`
	FrameTime  time.Duration `json:"frame_time_ns"`
	LineTime   time.Duration `json:"line_time_ns"`
	Shortest   time.Duration `json:"shortest_exposure_ns"`
	Longest    time.Duration `json:"longest_exposure_ns"`
	WorstError time.Duration `json:"worst_exposure_error_ns"`
	TableBytes int           `json:"table_bytes,omitempty"`
	SubImages  int           `json:"sub_images"`
	LagWithin  time.Duration `json:"lag_within_sub_image_ns"`
	LagBetween time.Duration `json:"lag_between_sub_images_ns"`

	Packing *addrgen.Packing `json:"packing,omitempty"` // of a shuffled wiring
}

func reportSchedule(s *addrgen.Schedule, table *addrgen.Table) scheduleReport {
	r := scheduleReport{
		FrameRate: 1 / s.FrameTime().Seconds(), FrameTime: s.FrameTime(), LineTime: s.Duration(s.Sensor.Timing().Line),
		WorstError: s.WorstError(), SubImages: max(1, len(s.SubImages())),
	}
	r.Shortest, r.Longest = s.ExposureRange()
	r.LagWithin, r.LagBetween = s.Lags()
	if wiring := s.Sensor.Wiring; wiring.Kind != addrgen.WiredRows {
		r.Packing = new(wiring.Packing(s.Sensor.Width, s.Sensor.Height))
	}
	if table != nil {
		r.TableBytes = table.Size()
	}
	return r
}

func (r scheduleReport) print(con *console, s *addrgen.Schedule) {
	sensor := &s.Sensor
	con.printf("sensor      %s, %dx%d, %v, %v a line\n", sensor.Name, sensor.Width, sensor.Height, sensor.Mosaic, r.LineTime)
	con.printf("frame rate  %.2f frames/s, one every %v\n", r.FrameRate, r.FrameTime)
	exposures := r.Shortest.String()
	if r.Longest != r.Shortest {
		exposures += " to " + r.Longest.String()
	}
	con.printf("exposure    %s, worst error %v\n", exposures, r.WorstError)
	con.printf("sub-images  %d, with a time lag of %v within each and %v from one to the next\n", r.SubImages, r.LagWithin, r.LagBetween)
	if p := r.Packing; p != nil {
		con.printf("wiring      %v: least distance %.4f, bound %.4f, packing density %.4f\n", sensor.Wiring, p.Distance, p.Bound, p.Density)
	}
	if r.TableBytes > 0 {
		con.printf("table       %d bytes\n", r.TableBytes)
	}
}
