package main

import (
	"context"
	"fmt"
	"maps"

	"github.com/rowcam/rowcam/boards"
)

type doctorCmd struct {
	Board   string `placeholder:"NAME|FILE" help:"The board to examine. Default: each camera found that has a profile, or else v4l2."`
	Device  string `placeholder:"/dev/videoN" xor:"real" help:"The camera's video node, where there are several."`
	Size    string `placeholder:"WxH" help:"Another of the sensor's modes."`
	Delays  bool   `help:"Measure the sensor's true control delays. Aim it at a still scene in steady light."`
	Emulate bool   `xor:"real" help:"Examine a model of the board."`
	JSON    bool   `help:"Report for scripts."`
}

func (*doctorCmd) Help() string {
	return `Checks devices, permissions, overlays and the sequencer's link, then takes a few frames.
Exits 1 if a check fails.

Examples:
    rowcam doctor
    rowcam doctor --board pi5-imx477 --delays
    rowcam doctor --board pi4-imx219 --emulate --delays`
}

type doctorReport struct {
	Board    string           `json:"board"`
	Findings []boards.Finding `json:"findings"`
}

func (c *doctorCmd) Run(ctx context.Context, con *console) error {
	var reports []doctorReport
	failed := 0
	for _, name := range c.boards() {
		profile, err := c.profile(name)
		if err != nil {
			return err
		}
		if !c.JSON {
			con.printf("%s\n", profile.Name)
		}
		report := doctorReport{Board: profile.Name}
		for f := range profile.Diagnose(ctx, boards.Checkup{Emulate: c.Emulate, Delays: c.Delays}) {
			if report.Findings = append(report.Findings, f); f.Verdict == boards.Failed {
				failed++
			}
			if !c.JSON {
				printFinding(con, f)
			}
		}
		reports = append(reports, report)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if c.JSON {
		if err := con.json(reports); err != nil {
			return err
		}
	}
	if failed > 0 {
		return failure{fmt.Errorf("%d of the checks failed", failed)}
	}
	return nil
}

func (c *doctorCmd) boards() []string {
	switch {
	case c.Board != "":
		return []string{c.Board}
	case c.Emulate:
		return []string{"emu"}
	}
	if found := boards.Detect(); len(found) > 0 && c.Device == "" {
		return found
	}
	return []string{"v4l2"}
}

func (c *doctorCmd) profile(name string) (*boards.Profile, error) {
	profile, err := boards.Load(name)
	if err != nil {
		return nil, err
	}
	given := map[string]string{"device": c.Device, "size": c.Size}
	maps.DeleteFunc(given, func(_, value string) bool { return value == "" })
	return profile, profile.Override(given)
}

func printFinding(con *console, f boards.Finding) {
	const layout = "  %-8s %-12s %s\n"
	con.printf(layout, f.Verdict, f.Check, f.Detail)
	if f.Remedy != "" {
		con.printf(layout, "", "", "remedy: "+f.Remedy)
	}
}
