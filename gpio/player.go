package gpio

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
)

// ErrJitter says that a Player cannot keep, or did not keep, to its times.
var ErrJitter = errors.New("this machine cannot hold the timing")

// Player drives a sensor's pins from the processor, for bench rigs whose line
// time is milliseconds. It plays on a locked thread, at real-time priority if it
// may, and sleeps until just before each change and then spins. It leaves all lines low.
type Player struct {
	Chip     Chip
	RST, SEL string
	// The address lines, lowest bit first. A shared bus has only RSTAddr.
	RSTAddr, SELAddr []string
	// Timer replaces the system's time, to run an emulator.
	Timer Timer
}

// Check returns why the player's lines cannot carry a sensor's pulses.
func (p *Player) Check(s addrgen.Sensor) error {
	bits := min(len(p.RSTAddr), len(p.SELAddr))
	if s.Control == addrgen.SharedBus && len(p.SELAddr) == 0 {
		bits = len(p.RSTAddr)
	}
	switch {
	case !s.Control.Pulsed():
		return fmt.Errorf("a sensor whose control is %s has no RST and SEL pins", s.Control)
	case len(p.RSTAddr) > 16 || len(p.SELAddr) > 16:
		return errors.New("an address has at most 16 lines")
	case s.Height > 1<<bits:
		return fmt.Errorf("%d address lines reach %d rows, not %d", bits, 1<<bits, s.Height)
	}
	return nil
}

// Play plays a number of frames, or with 0 goes on until the context ends, which is then no error.
//
// No change may be later than half of the sensor's shortest pulse, set-up or hold
// time. Play first rehearses with the lines idle, and refuses the Schedule unless
// that stays twice as punctual. A change that is too late all the same ends it.
func (p *Player) Play(ctx context.Context, s *addrgen.Schedule, frames int) (Jitter, error) {
	if err := s.Validate(); err != nil {
		return Jitter{}, err
	}
	if err := p.Check(s.Sensor); err != nil {
		return Jitter{}, err
	}
	played := frames
	if frames == 0 {
		played = int(min(math.MaxInt32, math.MaxInt64/4/int64(s.FrameTime())))
	}
	pins, err := emu.Play(s, played)
	if err != nil {
		return Jitter{}, err
	}
	const rst, sel = 1, 2
	changes := func(yield func(time.Duration, uint64) bool) {
		for now := range pins {
			levels := uint64(now.RSTAddr)<<2 | uint64(now.SELAddr)&(1<<len(p.SELAddr)-1)<<(2+len(p.RSTAddr))
			if now.RST {
				levels |= rst
			}
			if now.SEL {
				levels |= sel
			}
			if !yield(s.Duration(now.At), levels) {
				return
			}
		}
	}
	t := s.Sensor.Timing()
	lines := slices.Concat([]string{p.RST, p.SEL}, p.RSTAddr, p.SELAddr)
	tolerance := s.Duration(min(t.Setup, t.Hold, t.Reset, t.Select)) / 2
	return p.play(ctx, lines, score{changes, tolerance, rst | sel, s.Duration(t.Hold)}, frames == 0)
}

// Blink turns one line on and off, for a number of cycles or, with 0, until the context ends.
// Lateness does not add up, so the mean rate is as exact as the system's clock. Blink rehearses
// as Play does, but a late change harms nothing, and only shows in the Jitter.
func (p *Player) Blink(ctx context.Context, line string, hertz float64, cycles int) (Jitter, error) {
	if !(hertz >= 0.01 && hertz <= 1e6) || cycles < 0 {
		return Jitter{}, fmt.Errorf("cannot blink %d times at %v Hz", cycles, hertz)
	}
	half := float64(time.Second) / hertz / 2
	changes := func(yield func(time.Duration, uint64) bool) {
		for i := int64(0); cycles == 0 || i < 2*int64(cycles); i++ {
			if !yield(time.Duration(float64(i)*half), uint64(1-i%2)) {
				return
			}
		}
	}
	return p.play(ctx, []string{line}, score{changes: changes, tolerance: time.Duration(half / 2)}, cycles == 0)
}

// play claims the lines, rehearses, and performs.
func (p *Player) play(ctx context.Context, names []string, s score, endless bool) (j Jitter, err error) {
	lines, err := claim(p.Chip, names, nil)
	if err != nil {
		return j, err
	}
	defer func() { err = errors.Join(err, lines.Close()) }()

	rehearsal := func(yield func(time.Duration, uint64) bool) {
		for i := range time.Duration(200) {
			if !yield(i*time.Millisecond, 0) {
				return
			}
		}
	}
	defer func() {
		if endless && errors.Is(err, ctx.Err()) {
			err = nil
		}
	}()
	if j, err = p.perform(ctx, lines, score{changes: rehearsal, tolerance: math.MaxInt64}); err != nil {
		return j, err
	}
	if j.Worst > s.tolerance/2 {
		return j, fmt.Errorf("%w: a rehearsal gave %v, but %v is allowed; use slower times, an idle machine with real-time priority, or an FPGA", ErrJitter, j, s.tolerance/2)
	}
	if s.pulses == 0 {
		s.tolerance = math.MaxInt64 // no line carries a pulse that lateness could spoil
	}
	return p.perform(ctx, lines, s)
}
