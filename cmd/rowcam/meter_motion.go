package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/atomicfile"
	"github.com/rowcam/rowcam/internal/units"
	"github.com/rowcam/rowcam/recon"
)

type meterMotionCmd struct {
	rawInput
	methodFlag
	Exposure units.Duration `placeholder:"1ms" help:"The shortest exposure of the next shot, to predict clipping. Default: the second frame's shortest."`
	Output   string         `short:"o" required:"" placeholder:"FILE.csv" help:"The table of row,motion, in pixels."`
	JSON     bool           `help:"Print the report as JSON."`
}

func (*meterMotionCmd) Help() string {
	return `Compares two frames and writes how far the content of each row moved. A mid-aligned
shot in that order has no skew, and gives the fastest rows the shortest exposures. Warns
if its longest exposures will clip.

Example:

    rowcam meter motion before.pgm after.pgm --exposure 1ms -o motion.csv
    rowcam compile --readout motion:motion.csv --align mid --exposure 1ms -o shot.json`
}

// motionReport tells of the motion, and of the mid-aligned shot that it leads to.
type motionReport struct {
	Most    float64 `json:"most_motion_px"`
	Fastest int     `json:"fastest_row"`
	// Shot is nil if the frames' sensor cannot take one.
	Shot *midAlignedReport `json:"shot,omitempty"`
}

type midAlignedReport struct {
	Shortest time.Duration `json:"shortest_ns"`
	Longest  time.Duration `json:"longest_ns"`
	Ratio    float64       `json:"ratio"`
	Clipped  int           `json:"clipped_rows"`
}

func (c *meterMotionCmd) Run(con *console) error {
	if err := checkTable(c.Output); err != nil {
		return err
	}
	frames, err := c.frames(2, 2)
	if err != nil {
		return err
	}
	motion, err := recon.MeterMotion(frames[0], frames[1], c.options())
	if err != nil {
		return fmt.Errorf("%s: %w", c.Raw[0], err)
	}
	report := motionReport{Most: slices.Max(motion)}
	report.Fastest = slices.Index(motion, report.Most)
	if report.Shot, err = c.predict(frames[1], motion); err != nil {
		if c.Exposure != 0 {
			return err
		}
		con.warnf("cannot predict the mid-aligned shot: %v", err)
	}
	err = atomicfile.Write(c.Output, func(w io.Writer) error {
		table := []byte("row,motion\n")
		for row, pixels := range motion {
			table = fmt.Appendf(table, "%d,%.10f\n", row, pixels)
		}
		_, err := w.Write(table)
		return err
	})
	if err != nil {
		return err
	}
	con = con.beside(c.Output)
	return c.print(con, report, len(motion))
}

func (c *meterMotionCmd) predict(f recon.Frame, motion []float64) (*midAlignedReport, error) {
	sensor := f.Schedule.Sensor
	shortest, _ := f.Schedule.ExposureRange()
	next, err := addrgen.Compile(sensor, addrgen.Shot{
		Order:     addrgen.ByMotion(motion, sensor.Mosaic),
		Exposures: []time.Duration{cmp.Or(time.Duration(c.Exposure), shortest)},
		Align:     addrgen.AlignMid,
	})
	if err != nil {
		return nil, err
	}
	clipped, err := recon.ClippedRows(f, next)
	shortest, longest := next.ExposureRange()
	return &midAlignedReport{shortest, longest, float64(longest) / float64(shortest), len(clipped)}, err
}

func (c *meterMotionCmd) print(con *console, r motionReport, rows int) error {
	if r.Shot != nil && r.Shot.Clipped > 0 {
		con.warnf("%d of %d rows will clip: the last row read is exposed %.1f times as long as the first; let in less light, and lengthen the shortest exposure to match",
			r.Shot.Clipped, rows, r.Shot.Ratio)
	}
	switch {
	case c.JSON:
		return con.json(r)
	case r.Most == 0:
		con.printf("Nothing moves, so the rows keep their order.\n")
	default:
		con.printf("Row %d moves most, by %.1f pixels.\n", r.Fastest, r.Most)
	}
	if r.Shot != nil {
		con.printf("Mid-aligned, the exposures run from %s to %s.\n", units.FormatDuration(r.Shot.Shortest), units.FormatDuration(r.Shot.Longest))
	}
	return nil
}
