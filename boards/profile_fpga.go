package boards

import (
	"errors"
	"fmt"

	"github.com/rowcam/rowcam/addrgen"
)

// FPGA describes a board's sequencer.
type FPGA struct {
	addrgen.Gateware
	Part      string
	Cells     int    // logic cells that the gateware fills
	Bitstream string // the name of a built-in one, for rtl.Bitstream; empty if the user loads their own
}

// fpgaTable is a profile's [fpga] table.
type fpgaTable struct {
	Part        string        `toml:"part"`
	Bitstream   string        `toml:"bitstream"`
	Cells       int           `toml:"cells"`
	Clock       addrgen.Hertz `toml:"clock"`
	Memory      int           `toml:"memory"`
	AddressBits int           `toml:"address-bits"`
	Buses       int           `toml:"buses"`
}

// fpga returns the board's sequencer, if it has one, once sure that it can drive the sensor.
func (t fpgaTable) fpga(s addrgen.Sensor) (*FPGA, error) {
	if t == (fpgaTable{}) {
		return nil, nil
	}
	f := &FPGA{
		Gateware: addrgen.Gateware{Clock: t.Clock, Memory: t.Memory, AddressBits: t.AddressBits, Buses: t.Buses},
		Part:     t.Part, Cells: t.Cells, Bitstream: t.Bitstream,
	}
	switch {
	case t.Clock <= 0 || t.Memory < 2 || t.Memory > 1<<24 || t.AddressBits < 1 || t.AddressBits > 16 || t.Buses < 1 || t.Buses > 2:
		return nil, errors.New("the fpga needs a clock, its memory in words, address-bits from 1 to 16, and 1 or 2 buses")
	case !s.Control.Pulsed() || t.Buses == 1 && s.Control != addrgen.SharedBus:
		return nil, fmt.Errorf("a sequencer with buses = %d cannot drive a sensor whose control is %s", t.Buses, s.Control)
	case s.Clock != t.Clock:
		return nil, fmt.Errorf("%s has a sequencer that runs at %v, not at %v", s.Name, t.Clock, s.Clock)
	case s.Height > f.RowsByPins():
		return nil, fmt.Errorf("%s has address pins for %d rows, not %d; try a smaller --size, or --board emu", s.Name, f.RowsByPins(), s.Height)
	case s.Height > 2*f.RowsByMemory():
		return nil, fmt.Errorf("%s has memory for %d rows, or %d with changes of shot, not %d; try a smaller --size, or a larger FPGA",
			s.Name, 2*f.RowsByMemory(), f.RowsByMemory(), s.Height)
	}
	return f, nil
}
