package main

import (
	"cmp"
	"fmt"
	"text/tabwriter"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/boards"
)

type boardsCmd struct {
	Names []string `arg:"" optional:"" name:"board" help:"Names, or profiles of your own to check. Default: all that are built in."`
	JSON  bool     `help:"Report for scripts."`
}

func (*boardsCmd) Help() string {
	return `Examples:
    rowcam boards
    rowcam boards my-board.toml`
}

type boardReport struct {
	Name        string          `json:"name"`
	Description string          `json:"description"`
	Width       int             `json:"width"`
	Height      int             `json:"height"`
	Bits        int             `json:"bits"`
	Mosaic      string          `json:"mosaic"`
	Control     addrgen.Control `json:"control"`
	Tested      string          `json:"tested"`
}

var abilities = map[addrgen.Control]string{
	addrgen.OneExposure:  "exact brackets",
	addrgen.TwoExposures: "two alternating exposures",
	addrgen.TwoPointers:  "any order and exposures",
	addrgen.SharedBus:    "any order and exposures, on one bus",
}

func (c *boardsCmd) Run(con *console) error {
	if len(c.Names) == 0 {
		c.Names = boards.Names()
	}
	var reports []boardReport
	for _, name := range c.Names {
		p, err := boards.Load(name)
		if err != nil {
			return err
		}
		s := p.Sensor
		reports = append(reports, boardReport{p.Name, p.Description, s.Width, s.Height, s.Bits, s.Mosaic.String(), s.Control, cmp.Or(p.Tested, "not stated")})
	}
	if c.JSON {
		return con.json(reports)
	}
	table := tabwriter.NewWriter(con.out, 0, 0, 2, ' ', 0)
	for _, r := range reports {
		fmt.Fprintf(table, "%s\t%s\n\t%dx%d, %d bits, %s: %s\n\ttested: %s\n", r.Name, r.Description, r.Width, r.Height, r.Bits, r.Mosaic, abilities[r.Control], r.Tested)
	}
	fmt.Fprintln(table, "\nNo built-in profile has run on real hardware.")
	return table.Flush()
}
