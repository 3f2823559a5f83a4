package boards

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/gpio"
	"github.com/rowcam/rowcam/internal/units"
)

// Flashing says what to put into a board. Its zero value loads the profile's gateware and nothing else.
type Flashing struct {
	// Schedule is the shot to play. On a sequencer, a stored Program may stand in for it.
	Schedule *addrgen.Schedule
	Program  *addrgen.Program

	Gateware     []byte // a bitstream, in place of the profile's
	KeepGateware bool   // leaves the FPGA as it is
	Persist      bool   // writes the gateware to the FPGA's flash

	// For is how long a GPIO player plays. Zero means until the context ends, or a second if emulated.
	For time.Duration
	// Emulate runs the same drivers on models of the chips.
	Emulate bool
}

// Step is one part of the work on a board.
type Step struct {
	Name string // "gateware", "link", "table", "registers" or "pins"
	Plan string // what Run will do
	// Run does it, and says what it found. Progress is told the share that is done. An error names its remedy.
	Run func(ctx context.Context, progress func(done float64)) (result string, err error)
}

// Flash returns the steps that load a board, to be run in order. It refuses all that it can
// without touching a device, so the steps' Plans are a dry run. An Imaginary board is emulated.
func (p *Profile) Flash(job Flashing) (steps []Step, err error) {
	f := &p.file
	chips := p.chips(job.Emulate || p.Imaginary())
	switch {
	case job.For < 0:
		return nil, fmt.Errorf("cannot play for %v", job.For)
	case job.For != 0 && (f.Link.SPI != "" || !f.GPIO.Player.exists()):
		return nil, fmt.Errorf("%s plays a shot until it is replaced; only a rig on GPIO pins, or a blinking light, stops after a time", p.Name)
	case job.Schedule != nil && job.Program != nil:
		return nil, errors.New("give a schedule or a table, not both")
	case job.Schedule != nil:
		if err := p.fits(job.Schedule); err != nil {
			return nil, err
		}
	}
	if p.Sensor.Control.Pulsed() && (f.Link.SPI != "" || !f.GPIO.Player.exists()) {
		return p.sequencerSteps(job, chips)
	}
	var step Step
	switch {
	case !f.GPIO.Player.exists() && !f.Registers.exists():
		return nil, fmt.Errorf("%s has nothing to load: its driver is given each shot as it is taken; use rowcam capture", p.Name)
	case job.Program != nil || job.Gateware != nil || job.Persist || job.KeepGateware:
		return nil, fmt.Errorf("%s has no FPGA, so it takes no gateware and no table; give it a schedule", p.Name)
	case job.Schedule == nil:
		return nil, fmt.Errorf("%s has no FPGA, so there is only a shot to load; give an exposure or a schedule", p.Name)
	case f.Registers.exists():
		step, err = p.registerStep(job, chips)
	default:
		step = p.playerStep(job, chips)
	}
	if err != nil {
		return nil, err
	}
	return []Step{step}, nil
}

// fits refuses a Schedule whose times would be wrong, or harmful, on this board's sensor.
func (p *Profile) fits(s *addrgen.Schedule) error {
	if err := s.Validate(); err != nil {
		return err
	}
	describe := func(s *addrgen.Sensor) string {
		return fmt.Sprintf("%d rows, %s, %v, %s a line", s.Height, s.Control, s.Clock, units.FormatDuration(s.LineTime))
	}
	mine, its := &p.Sensor, &s.Sensor
	if describe(mine) != describe(its) || mine.Timing() != its.Timing() {
		return fmt.Errorf("the schedule is for the timing of %s (%s), not of %s (%s); give compile and flash the same board flags",
			its.Name, describe(its), p.Name, describe(mine))
	}
	return nil
}

func (p *Profile) registerStep(job Flashing, chips chips) (Step, error) {
	s, port := job.Schedule, p.file.Registers.port()
	exposures := [2]time.Duration{s.Exposure(0), s.Exposure(min(s.Sensor.Mosaic.Period(), len(s.Rows)-1))}
	frame, errFrame := port.FrameSettings(p.Sensor, s.FrameTime())
	exposure, errExposure := port.ExposureSettings(p.Sensor, exposures)
	if err := errors.Join(errFrame, errExposure); err != nil {
		return Step{}, err
	}
	settings := append(append(port.Start, frame...), exposure...)
	plan := "write"
	for _, s := range settings {
		if plan += fmt.Sprintf(" %d=%#02x", s.Address, s.Value); s.Mask != 0xff {
			plan += fmt.Sprintf("/%#02x", s.Mask)
		}
	}
	return newStep("registers", plan, func(context.Context, func(float64)) (string, error) {
		port, bus, err := chips.registers()
		if err != nil {
			return "", err
		}
		return fmt.Sprintf("%d written and read back", len(settings)), errors.Join(port.Write(settings), bus.Close())
	}), nil
}

func (p *Profile) playerStep(job Flashing, chips chips) Step {
	s, player := job.Schedule, p.file.GPIO.Player.player()
	frames, span := repeats(job.For, job.Emulate, s.FrameTime().Seconds())
	plan := fmt.Sprintf("play a frame every %s %s", units.FormatDuration(s.FrameTime()), span)
	return pinStep(plan, chips, player, func(ctx context.Context) (gpio.Jitter, error) { return player.Play(ctx, s, frames) })
}

// Blink returns the step that blinks a light on one of the board's GPIO lines, by which a camera's line time
// can be measured. Of the job, it heeds For and Emulate. An Imaginary board stands for a Raspberry Pi.
func (p *Profile) Blink(line string, hertz float64, job Flashing) (Step, error) {
	const slowest, fastest = 0.01, 100e3
	if line == "" || job.For < 0 || !(hertz >= slowest && hertz <= fastest) {
		return Step{}, fmt.Errorf("blinking takes a GPIO line, and a rate from %s to %s", units.FormatFrequency(slowest), units.FormatFrequency(fastest))
	}
	player := new(gpio.Player)
	cycles, span := repeats(job.For, job.Emulate, 1/hertz)
	plan := fmt.Sprintf("blink %s at %s %s", line, units.FormatFrequency(hertz), span)
	return pinStep(plan, p.chips(job.Emulate), player, func(ctx context.Context) (gpio.Jitter, error) {
		return player.Blink(ctx, line, hertz, cycles)
	}), nil
}

// repeats returns how many periods fill a time, 0 for no end, and that in words.
func repeats(span time.Duration, emulated bool, period float64) (int, string) {
	if span == 0 && !emulated {
		return 0, "until interrupted"
	}
	if span == 0 {
		span = time.Second
	}
	return int(min(math.Ceil(span.Seconds()/period), math.MaxInt32)), "for " + units.FormatDuration(span)
}

func pinStep(plan string, chips chips, player *gpio.Player, play func(context.Context) (gpio.Jitter, error)) Step {
	return newStep("pins", plan, func(ctx context.Context, _ func(float64)) (string, error) {
		if err := chips.connect(player); err != nil {
			return "", err
		}
		jitter, err := play(ctx)
		return jitter.String(), err
	})
}

// newStep returns a step whose errors carry their remedies.
func newStep(name, plan string, run func(context.Context, func(float64)) (string, error)) Step {
	return Step{name, plan, func(ctx context.Context, progress func(float64)) (string, error) {
		if progress == nil {
			progress = func(float64) {}
		}
		defer progress(1)
		result, err := run(ctx, progress)
		if err != nil {
			return "", fmt.Errorf("%s: %w", name, withRemedy(err))
		}
		return result, nil
	}}
}
