package gpio

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"
)

// ErrNotDone says that an FPGA's CDONE did not do what it should.
var ErrNotDone = errors.New("no CDONE")

// ICE40 is the configuration port of an iCE40 FPGA, which it shares with its SPI flash.
// Lines are claimed for the length of a call, and are left undriven.
type ICE40 struct {
	Chip                Chip
	Reset, Done, Select string // CRESET, CDONE and SS
	// SPI carries clock and data where those are on a hardware bus, at 1 to 25 MHz.
	// If it is nil, they are bit-banged on the lines named here.
	SPI                    Conn
	Clock, DataIn, DataOut string // as the FPGA sees them when it is the slave

	// Progress, if set, is told the share of the work that is done.
	Progress func(done float64)
}

// CheckBitstream refuses data that cannot be an iCE40's configuration.
func CheckBitstream(data []byte) error {
	const longest, longestComment = 1 << 20, 4096
	if len(data) > longest || !bytes.Contains(data[:min(len(data), longestComment)], []byte{0x7e, 0xaa, 0x99, 0x7e}) {
		return errors.New("not an iCE40 bitstream; make one with icepack")
	}
	return nil
}

// The bits of the control lines.
const (
	ice40Run = 1 << iota
	ice40Done
)

// Configure loads gateware as the FPGA's SPI master. It lasts until the power goes.
func (f *ICE40) Configure(ctx context.Context, bitstream []byte) error {
	return f.inReset(bitstream, func(control Lines) (err error) {
		bus, err := claimSPI(f.Chip, f.SPI, f.Select, f.Clock, f.DataIn, f.DataOut)
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, bus.release()) }()

		// Leaving reset while selected makes the FPGA a slave. It then clears its memory.
		if err := control.Set(ice40Run); err != nil {
			return err
		}
		time.Sleep(1200 * time.Microsecond)
		if err := cmp.Or(bus.selectDevice(false), bus.exchange([]byte{0}, false), bus.selectDevice(true)); err != nil {
			return err
		}
		const wakeUp = 16 // bytes; it needs at least 49 more clocks
		data, sent := slices.Concat(bitstream, make([]byte, wakeUp)), 0
		for chunk := range slices.Chunk(data, 4096) {
			if err := cmp.Or(ctx.Err(), bus.exchange(chunk, false)); err != nil {
				return err
			}
			sent += len(chunk)
			f.report(float64(sent) / float64(len(data)))
		}
		return awaitDone(ctx, control, 10*time.Millisecond, "the bitstream was sent")
	})
}

// Store writes gateware to the flash, reads it back, and has the FPGA start from it, as it then does at every power-up.
func (f *ICE40) Store(ctx context.Context, bitstream []byte) error {
	return f.inReset(bitstream, func(control Lines) error {
		// The host takes the place of the FPGA as the flash's master, so the data lines swap.
		bus, err := claimSPI(f.Chip, f.SPI, f.Select, f.Clock, f.DataOut, f.DataIn)
		if err != nil {
			return err
		}
		if err := errors.Join(spiFlash{bus}.store(ctx, bitstream, f.report), bus.release()); err != nil {
			return err
		}
		if err := control.Set(ice40Run); err != nil {
			return err
		}
		return awaitDone(ctx, control, time.Second, "the FPGA was to start from its flash")
	})
}

// inReset stops the FPGA for a job that starts it again. A job that fails leaves it stopped, with its pins idle.
func (f *ICE40) inReset(bitstream []byte, job func(control Lines) error) (err error) {
	if err := CheckBitstream(bitstream); err != nil {
		return err
	}
	control, err := claim(f.Chip, []string{f.Reset}, []string{f.Done})
	if err != nil {
		return err
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, control.Set(0))
		}
		err = errors.Join(err, control.Close())
	}()
	time.Sleep(time.Millisecond) // 200 ns would do
	levels, err := control.Get()
	if err != nil {
		return err
	}
	if levels&ice40Done != 0 {
		return fmt.Errorf("%w: %s stays high while CRESET is low; check that the board is seated, and that CRESET is on %s", ErrNotDone, f.Done, f.Reset)
	}
	return job(control)
}

func awaitDone(ctx context.Context, control Lines, patience time.Duration, after string) error {
	for range patience / time.Millisecond {
		levels, err := control.Get()
		if err = cmp.Or(err, ctx.Err()); err != nil || levels&ice40Done != 0 {
			return err
		}
		time.Sleep(time.Millisecond)
	}
	return fmt.Errorf("%w after %s; check the board's power and wiring, and that the bitstream is for this FPGA", ErrNotDone, after)
}

func (f *ICE40) report(done float64) {
	if f.Progress != nil {
		f.Progress(done)
	}
}
