package rtlsim

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/protocol"
)

// The emulator's transfers take no time. These are the instants at which they match the gateware's.
const (
	queryDelay   = 3 // after chip select falls
	orderDelay   = 5 // after it rises
	triggerDelay = 3 // after the pin rises
)

// Pair runs the Verilog and the emulator side by side. Once they differ, in
// any output on any cycle or in any byte on the link, every method fails.
type Pair struct {
	sim      *Sim
	twin     *emu.Sequencer
	emulated []emu.Outputs
	compared int
	err      error
}

// StartPair runs the model and an emulator from power-up. Arguments go to the simulator.
func (m *Model) StartPair(args ...string) (*Pair, error) {
	twin, err := emu.NewSequencer(m.Gateware)
	if err != nil {
		return nil, err
	}
	sim, err := m.Start(args...)
	return &Pair{sim: sim, twin: twin}, err
}

// Outputs returns every change so far.
func (p *Pair) Outputs() []emu.Outputs { return p.sim.Outputs }

// Tx is one SPI transfer with both.
func (p *Pair) Tx(w, r []byte) error {
	got, want := make([]byte, len(w)), make([]byte, len(w))
	fell, rose, err := p.sim.transfer(w, got)
	if err != nil {
		return p.compare(err)
	}
	if len(w) > 0 && protocol.Command(w[0]).IsQuery() {
		p.emulate(fell + queryDelay)
	} else {
		p.emulate(rose + orderDelay)
	}
	if err = p.twin.Tx(w, want); err == nil && !bytes.Equal(got, want) && !p.logMoved(w, rose) {
		err = fmt.Errorf("at tick %d, to\n%x\nthe Verilog answers\n%x\nand the emulator\n%x", fell, w, got, want)
	}
	copy(r, got)
	return p.compare(err)
}

// logMoved runs the emulator to the end of a transfer, and reports whether that read log
// entries which were written meanwhile. The client drops those, and either value may come back.
func (p *Pair) logMoved(w []byte, end addrgen.Ticks) bool {
	if len(w) < protocol.HeaderBytes || protocol.Command(w[0]) != protocol.CmdLog {
		return false
	}
	h, frame := protocol.ParseHeader(w), p.frames()
	p.emulate(end)
	for ; frame < p.frames(); frame++ {
		if 2*int((frame-h.Argument)%protocol.LogEntries) < h.Count {
			return true
		}
	}
	return false
}

// frames asks the emulator alone for its frame count.
func (p *Pair) frames() uint32 {
	w := protocol.AppendQuery(nil, protocol.Header{Command: protocol.CmdStatus, Count: protocol.StatusWords})
	r := make([]byte, len(w))
	p.err = cmp.Or(p.err, p.twin.Tx(w, r))
	words, _ := protocol.AppendAnswer(nil, w, r)
	return protocol.ParseStatus([protocol.StatusWords]uint32(words)).Frames
}

// Wait lets ticks pass.
func (p *Pair) Wait(ticks addrgen.Ticks) error { return p.compare(p.sim.Wait(ticks)) }

// Trigger pulses the trigger pin.
func (p *Pair) Trigger() error {
	rose, err := p.sim.trigger()
	p.emulate(rose + triggerDelay)
	p.twin.Trigger()
	return p.compare(err)
}

// Close ends the simulation, and returns the first difference if there was one.
func (p *Pair) Close() error { return p.compare(p.sim.Close()) }

func (p *Pair) emulate(until addrgen.Ticks) {
	p.emulated = slices.AppendSeq(p.emulated, p.twin.Run(until))
}

// compare brings the emulator up to the simulator, and returns the first error of all.
func (p *Pair) compare(err error) error {
	p.err = cmp.Or(p.err, err)
	p.emulate(p.sim.now - 1)
	for got, want := p.sim.Outputs, p.emulated; p.err == nil && p.compared < max(len(got), len(want)); p.compared++ {
		if i := p.compared; i >= min(len(got), len(want)) || got[i] != want[i] {
			p.err = fmt.Errorf("change %d of the pins is %+v in the Verilog and %+v in the emulator", i, got[i:min(i+1, len(got))], want[i:min(i+1, len(want))])
		}
	}
	return p.err
}
