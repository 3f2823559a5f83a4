package chipmodel

import (
	"bytes"
	"time"

	"github.com/rowcam/rowcam/gpio"
)

// ICE40 is an FPGA and its flash, on the wires that a gpio.ICE40 names. In place of
// checking a bitstream's CRC, it starts only from the one that it is told to expect.
type ICE40 struct {
	Chip
	Flash   Flash
	Expects []byte

	port                        gpio.ICE40
	running, selected, clockWas bool
	slave, primed, done         bool
	woke                        time.Time
	idleClocks                  int
	received                    []byte
	in, out                     byte
	bits                        int
	dataLevel                   bool
}

// NewICE40 returns an unconfigured board, and connects the port to it, by a hardware bus or by lines alone.
func NewICE40(port *gpio.ICE40, hardwareSPI bool, expects []byte) *ICE40 {
	f := &ICE40{Expects: expects, running: true, clockWas: true}
	f.Changed, f.Read = f.follow, f.drive
	if port.Chip = &f.Chip; hardwareSPI {
		port.SPI = f
	}
	f.port = *port
	return f
}

// Done reports whether the FPGA runs its gateware.
func (f *ICE40) Done() bool { return f.done }

func (f *ICE40) drive(line string) (high, driven bool) {
	if line == f.port.Done {
		return f.done, true
	}
	return f.dataLevel, line == f.port.DataIn && f.selected && !f.running
}

func (f *ICE40) follow() {
	running, selected, clock := f.High(f.port.Reset), !f.High(f.port.Select), f.High(f.port.Clock)
	switch {
	case !running:
		f.slave, f.done = false, false
	case !f.running && selected:
		f.slave, f.primed, f.woke, f.idleClocks, f.received = true, false, time.Now(), 0, nil
	case !f.running: // it is the flash's master, unless the host still drives the bus
		_, contested := f.Host(f.port.Select)
		f.done = !contested && bytes.HasPrefix(f.Flash.Memory, f.Expects)
	}
	if selected != f.selected {
		f.bits, f.out = 0, 0xff
		f.primed = selected && f.idleClocks >= 8
		f.Flash.end()
	}
	rose := clock && !f.clockWas && f.port.SPI == nil
	f.running, f.selected, f.clockWas = running, selected, clock
	if rose && running {
		f.clock(f.High(f.port.DataIn))
	} else if rose {
		f.clock(f.High(f.port.DataOut))
	}
}

// clock takes one bit from the host.
func (f *ICE40) clock(high bool) {
	if !f.selected {
		if f.slave && time.Since(f.woke) >= 1200*time.Microsecond {
			f.idleClocks++
		}
		return
	}
	f.dataLevel, f.out = f.out>>7 == 1, f.out<<1
	if f.in <<= 1; high {
		f.in++
	}
	if f.bits++; f.bits%8 != 0 {
		return
	}
	if !f.running {
		f.out = f.Flash.take(f.in)
	} else if f.slave && f.primed {
		const wakeUp = 7 // bytes, for 49 clocks
		if f.received = append(f.received, f.in); len(f.received) == len(f.Expects)+wakeUp {
			f.done = bytes.HasPrefix(f.received, f.Expects)
		}
	}
}

// Tx is a transfer on a hardware bus.
func (f *ICE40) Tx(w, r []byte) error {
	for i, value := range w {
		for bit := 7; bit >= 0; bit-- {
			f.clock(value>>bit&1 == 1)
			if r[i] <<= 1; f.dataLevel {
				r[i]++
			}
		}
	}
	return nil
}
