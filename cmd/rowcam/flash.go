package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/internal/atomicfile"
	"github.com/rowcam/rowcam/internal/textfile"
	"github.com/rowcam/rowcam/internal/units"
)

type flashCmd struct {
	Schedule     string         `placeholder:"FILE" help:"A .json schedule or a .bin table from rowcam compile, in place of the shot flags."`
	Gateware     string         `placeholder:"FILE" help:"A bitstream of your own, in place of the one built in."`
	KeepGateware bool           `help:"Leave the FPGA's gateware as it is, and load only the table."`
	Persist      bool           `help:"Write the gateware to the FPGA's flash, so that it starts at power-up."`
	Export       string         `placeholder:"FILE" only:"board" help:"Only save the board's built-in bitstream, for a programmer such as iceprog."`
	Blink        string         `and:"blink" placeholder:"1kHz" only:"pin,for,board,dry-run,emulate,json" help:"Only blink a light, for rowcam meter timing."`
	Pin          string         `and:"blink" placeholder:"GPIO17" help:"The line to blink."`
	For          units.Duration `placeholder:"10s" positive:"" help:"How long to blink, or to play on a rig without an FPGA. Default: until Ctrl-C."`
	DryRun       bool           `help:"Check everything, say what would be done, and touch no device."`
	Emulate      bool           `help:"Run the same drivers on models of the board's chips."`
	JSON         bool           `help:"Report for scripts."`
	shotFlags
	boardFlags
}

func (*flashCmd) Help() string {
	return `Loads the gateware and, given a shot, its table, which then plays until it is replaced.
A sensor that is coded through registers has those written. All is read back.

Examples:
    rowcam flash --board icezero --readout staggered:3 --exposure 1ms,2ms,8ms
    rowcam flash --board icezero --persist
    rowcam flash --board icebreaker --schedule shot.json --dry-run
    rowcam flash --blink 1kHz --pin GPIO17`
}

type flashReport struct {
	Board    string       `json:"board"`
	Emulated bool         `json:"emulated"`
	Steps    []stepReport `json:"steps"`
}

type stepReport struct {
	Name   string `json:"name"`
	Plan   string `json:"plan"`
	Result string `json:"result,omitempty"`
	Error  string `json:"error,omitempty"`
}

func (c *flashCmd) Run(ctx context.Context, con *console) error {
	profile, err := c.profile()
	if err != nil {
		return err
	}
	if c.Export != "" {
		return c.export(profile)
	}
	steps, err := c.steps(profile)
	if err != nil {
		return err
	}
	report := flashReport{Board: profile.Name, Emulated: c.Emulate || c.Blink == "" && profile.Imaginary()}
	text := *con
	if c.JSON {
		text.out = io.Discard
	}
	report.Steps, err = c.run(ctx, &text, steps)
	switch {
	case c.JSON:
		return errors.Join(err, con.json(report))
	case c.DryRun:
		con.printf("That was a dry run: no device was touched.\n")
	case report.Emulated && err == nil:
		con.printf("That ran on the emulator: no device was touched.\n")
	}
	return err
}

func (c *flashCmd) run(ctx context.Context, con *console, steps []boards.Step) (reports []stepReport, err error) {
	for _, step := range steps {
		report := stepReport{Name: step.Name, Plan: step.Plan}
		con.printf("%-10s %s\n", step.Name, step.Plan)
		if !c.DryRun {
			if report.Result, err = step.Run(ctx, con.progress(step.Name)); err != nil {
				report.Error = err.Error()
				return append(reports, report), failure{err}
			}
			con.printf("%-10s ok: %s\n", "", report.Result)
		}
		reports = append(reports, report)
	}
	return reports, nil
}

func (c *flashCmd) export(profile *boards.Profile) error {
	bitstream, err := profile.Bitstream()
	if err != nil {
		return err
	}
	return atomicfile.Write(c.Export, func(w io.Writer) error {
		_, err := w.Write(bitstream)
		return err
	})
}

func (c *flashCmd) steps(profile *boards.Profile) (steps []boards.Step, err error) {
	job := boards.Flashing{KeepGateware: c.KeepGateware, Persist: c.Persist, For: time.Duration(c.For), Emulate: c.Emulate}
	shot := c.shotFlags != shotFlags{Readout: "rolling", Align: "end"}
	switch {
	case shot && c.Schedule != "":
		err = errors.New("--schedule holds the whole shot; leave out the shot flags")
	case c.Blink != "":
		return c.blink(profile, job)
	case shot:
		job.Schedule, err = c.schedule(profile.Sensor)
	case extension(c.Schedule) == ".bin":
		job.Program, err = readProgram(c.Schedule)
	case c.Schedule != "":
		job.Schedule, err = addrgen.ReadSchedule(c.Schedule)
	}
	if err == nil && c.Gateware != "" {
		job.Gateware, err = readBinary(c.Gateware)
	}
	if err != nil {
		return nil, err
	}
	return profile.Flash(job)
}

func (c *flashCmd) blink(profile *boards.Profile, job boards.Flashing) ([]boards.Step, error) {
	hertz, err := units.ParseFrequency(c.Blink)
	if err != nil {
		return nil, fmt.Errorf("--blink: %w", err)
	}
	step, err := profile.Blink(c.Pin, hertz, job)
	return []boards.Step{step}, err
}

func readProgram(path string) (*addrgen.Program, error) {
	data, err := readBinary(path)
	if err != nil {
		return nil, err
	}
	program := new(addrgen.Program)
	if err := program.UnmarshalBinary(data); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return program, nil
}

// readBinary reads a table or a bitstream.
func readBinary(path string) ([]byte, error) {
	const largest = 16 << 20
	file, err := os.Open(path)
	if err != nil {
		return nil, textfile.Named(path, err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, largest+1))
	if len(data) > largest {
		err = errors.New("larger than any table or bitstream")
	}
	if err != nil {
		return nil, textfile.Named(path, err)
	}
	return data, nil
}
