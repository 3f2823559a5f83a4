package boards

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/rtl"
	"github.com/rowcam/rowcam/gpio"
	"github.com/rowcam/rowcam/internal/units"
)

// sequencerSteps loads the gateware, if the host can reach the FPGA's configuration port, and then the table.
func (p *Profile) sequencerSteps(job Flashing, chips chips) (steps []Step, err error) {
	port, own := p.file.GPIO.ICE40.exists(), job.Gateware != nil || job.Persist
	switch {
	case own && job.KeepGateware:
		return nil, errors.New("the gateware cannot be both kept and written")
	case own && !port:
		return nil, fmt.Errorf("%s has no [gpio.ice40] in its profile, so rowcam cannot configure its FPGA; %s", p.Name, p.gatewareRemedy())
	case own || port && !job.KeepGateware && p.FPGA != nil && p.FPGA.Bitstream != "":
		step, err := p.gatewareStep(job, chips)
		if err != nil {
			return nil, err
		}
		steps = append(steps, step)
	}
	step, err := p.tableStep(job, chips)
	if err != nil {
		return nil, err
	}
	return append(steps, step), nil
}

// Bitstream returns the gateware that is built in for the board.
func (p *Profile) Bitstream() ([]byte, error) {
	if p.FPGA == nil || p.FPGA.Bitstream == "" {
		return nil, fmt.Errorf("no gateware is built in for %s; try --board icezero or --board icebreaker", p.Name)
	}
	return rtl.Bitstream(p.FPGA.Bitstream)
}

// gatewareRemedy says how to configure an FPGA that the host has no wires to.
func (p *Profile) gatewareRemedy() string {
	if p.FPGA == nil || p.FPGA.Bitstream == "" {
		return "load the sequencer with the FPGA's own programmer"
	}
	return fmt.Sprintf("run rowcam flash --board %s --export gateware.bin, and load that over USB with iceprog gateware.bin", p.FPGA.Bitstream)
}

func (p *Profile) gatewareStep(job Flashing, chips chips) (step Step, err error) {
	bitstream := job.Gateware
	if bitstream == nil {
		if bitstream, err = p.Bitstream(); err != nil {
			return step, err
		}
	}
	if err := gpio.CheckBitstream(bitstream); err != nil {
		return step, fmt.Errorf("the gateware is %w", err)
	}
	load, plan, result := (*gpio.ICE40).Configure, "configure the FPGA with %d bytes", "CDONE is high; it lasts until the power goes"
	if job.Persist {
		load, plan, result = (*gpio.ICE40).Store, "write %d bytes to the FPGA's flash", "read back, and the FPGA has started from it"
	}
	return newStep("gateware", fmt.Sprintf(plan, len(bitstream)), func(ctx context.Context, progress func(float64)) (string, error) {
		port, bus, err := chips.ice40(bitstream)
		if err != nil {
			return "", err
		}
		port.Progress = progress
		return result, errors.Join(load(port, ctx, bitstream), bus.Close())
	}), nil
}

func (p *Profile) tableStep(job Flashing, chips chips) (Step, error) {
	program := job.Program
	if job.Schedule != nil {
		table, err := addrgen.Encode(job.Schedule)
		if err != nil {
			return Step{}, err
		}
		program = table.Program()
	}
	name, plan := "link", "ask the sequencer who it is"
	if program != nil {
		name, plan = "table", fmt.Sprintf("load %d words for %d rows, and start them", len(program.Words), program.Rows)
		// Another bitstream may have other limits, which the link will tell.
		if p.FPGA != nil && job.Gateware == nil {
			if err := program.Check(p.FPGA.Gateware); err != nil {
				return Step{}, fmt.Errorf("%s: %w", p.Name, err)
			}
		}
		if program.Rows != p.Sensor.Height {
			return Step{}, fmt.Errorf("the table has %d rows, and %s has %d; give compile and flash the same board flags", program.Rows, p.Name, p.Sensor.Height)
		}
	}
	return newStep(name, plan, func(ctx context.Context, progress func(float64)) (string, error) {
		link, bus, err := chips.link()
		if errors.Is(err, gpio.ErrNoSequencer) && !p.file.GPIO.ICE40.exists() {
			err = fmt.Errorf("%w (on this board: %s)", err, p.gatewareRemedy())
		}
		if err != nil {
			return "", err
		}
		defer bus.Close()
		if g := link.Gateware(); program == nil {
			return fmt.Sprintf("a %v sequencer with %d words of memory answers", g.Clock, g.Memory), nil
		}
		link.Progress = func(done, total int) { progress(float64(done) / float64(total)) }
		if err := link.Load(program); err != nil {
			return "", err
		}
		pace, err := watch(ctx, link)
		return fmt.Sprintf("read back, with %d transfers repeated; %s", link.Retries(), pace), err
	}), nil
}

// watch reads from a running sequencer's log how fast its frames come.
func watch(ctx context.Context, link *gpio.Link) (string, error) {
	const patience = time.Second
	var logged []gpio.LoggedFrame
	for len(logged) < 2 {
		frames, err := link.WaitFrames(ctx, patience)
		if errors.Is(err, gpio.ErrTimeout) {
			status, err := link.Status()
			if err == nil && !status.Running {
				err = errors.New("the sequencer took the table but does not run; load the gateware again")
			}
			return "running, too slowly to time or waiting for its trigger", err
		}
		if errors.Is(err, gpio.ErrLogOverflow) { // very short frames
			logged = nil
		} else if err != nil {
			return "", err
		}
		logged = append(logged, frames...)
	}
	period := link.Gateware().Clock.Duration(logged[1].Tick - logged[0].Tick)
	return "its log shows a frame every " + units.FormatDuration(period), nil
}
