package main

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/rowcam/rowcam/internal/atomicfile"
	"github.com/rowcam/rowcam/internal/units"
	"github.com/rowcam/rowcam/recon"
)

type meterRowsCmd struct {
	rawInput
	methodFlag
	Longest units.Duration `placeholder:"30ms" help:"Expose no row for longer than this."`
	Output  string         `short:"o" required:"" placeholder:"FILE.csv" help:"The table of row,exposure that --exposure reads; - is standard output."`
	JSON    bool           `help:"Print the summary as JSON."`
}

func (*meterRowsCmd) Help() string {
	return `Looks at one preview, and gives each row the exposure that best trades its noise
against its clipping. Decode the next shot with 'rowcam decode plain'.

Example:

    rowcam meter rows preview.pgm -o rows.csv
    rowcam compile --exposure rows.csv -o shot.json`
}

func (c *meterRowsCmd) Run(con *console) error {
	if err := checkTable(c.Output); err != nil {
		return err
	}
	frames, err := c.frames(1, 1)
	if err != nil {
		return err
	}
	preview := frames[0]
	if sensor := &preview.Schedule.Sensor; c.Longest != 0 {
		if err := sensor.CheckExposure(time.Duration(c.Longest)); err != nil {
			return fmt.Errorf("--longest: %w", err)
		}
		sensor.MaxExposure = time.Duration(c.Longest)
	}
	exposures, err := recon.MeterRows(preview, c.options())
	if err != nil {
		return fmt.Errorf("%s: %w", c.Raw[0], err)
	}
	err = atomicfile.Write(c.Output, func(w io.Writer) error {
		_, err := fmt.Fprintln(w, "row,exposure")
		for row := 0; row < len(exposures) && err == nil; row++ {
			_, err = fmt.Fprintf(w, "%d,%s\n", row, units.FormatDuration(exposures[row]))
		}
		return err
	})
	if err != nil {
		return err
	}
	con = con.beside(c.Output)
	shortest, longest := slices.Min(exposures), slices.Max(exposures)
	if c.JSON {
		return con.json(map[string]any{"rows": len(exposures), "shortest_ns": shortest, "longest_ns": longest})
	}
	con.printf("%d rows, exposed from %v to %v\n", len(exposures), units.Duration(shortest), units.Duration(longest))
	return nil
}

// checkTable refuses a name for a meter's table that compile would not take for one.
func checkTable(name string) error {
	if name != "-" && !strings.EqualFold(filepath.Ext(name), ".csv") {
		return fmt.Errorf("%s: a meter writes a table; end the name in .csv, or give - for standard output", name)
	}
	return nil
}
