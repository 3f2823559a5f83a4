package emu

import (
	"fmt"
	"iter"
	"math"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/protocol"
)

// Outputs is the state of all the sequencer's outputs from tick At until the next change.
type Outputs struct {
	Pins
	Sync    bool  // rises one set-up time before a frame's first SEL, and falls with it
	Strobes uint8 // one bit for each output
}

const never addrgen.Ticks = math.MaxInt64

// Sequencer behaves as the gateware does, tick for tick, but spends no time on the ticks
// in which nothing happens. Its clock moves only in Run. It is not safe for concurrent use.
type Sequencer struct {
	gateware addrgen.Gateware
	now      addrgen.Ticks
	out      Outputs
	shown    Outputs // the last that Run yielded

	queue
	serial uint16

	due, next addrgen.Ticks // when the word at pc should run, and when it will
	drained   addrgen.Ticks // when the pulses that outlasted a stop let the next table start
	waiting   bool
	fault     protocol.Fault
	registers [8]uint32 // indexed by protocol.Register

	resets, selects, strobes lane

	frameTable uint16 // id of the table whose frame is about to start
	frames     uint32
	log        [protocol.LogEntries]protocol.Entry
}

// NewSequencer returns a stopped sequencer at tick 0. Limits left at zero are
// those of a roomy one, which can play 65,536 rows on two buses.
func NewSequencer(g addrgen.Gateware) (*Sequencer, error) {
	if g.Memory == 0 {
		g.Memory = 1 << 20
	}
	if g.AddressBits == 0 {
		g.AddressBits = 16
	}
	if g.Buses == 0 {
		g.Buses = 2
	}
	if g.Clock < 1 || g.Clock > math.MaxUint32 || g.Memory < 2 || g.Memory > 1<<24 ||
		g.AddressBits < 1 || g.AddressBits > 16 || g.Buses < 1 || g.Buses > 2 {
		return nil, fmt.Errorf("no sequencer runs at %v with %d words of memory and %d buses of %d bits", g.Clock, g.Memory, g.Buses, g.AddressBits)
	}
	idle := lane{fire: never, edge: never}
	return &Sequencer{
		gateware: g, queue: queue{memory: make([]uint32, g.Memory)},
		next: never, resets: idle, selects: idle, strobes: idle,
	}, nil
}

// Now returns the tick that the clock has reached.
func (s *Sequencer) Now() addrgen.Ticks { return s.now }

// Trigger is a rising edge of the trigger, now. It is lost unless a table waits for it.
func (s *Sequencer) Trigger() {
	if s.waiting {
		s.waiting = false
		s.resume(s.now)
	}
}

// Run moves the clock on to the given tick, and yields each change of the outputs up to
// and including it. If the loop is left early, the clock stays at the last change.
// The loop's body may use the link.
func (s *Sequencer) Run(until addrgen.Ticks) iter.Seq[Outputs] {
	return func(yield func(Outputs) bool) {
		for {
			t := min(s.next, s.resets.fire, s.resets.edge, s.selects.fire, s.selects.edge, s.strobes.fire)
			if t >= until {
				s.now = max(s.now, until)
				return
			}
			s.cycle(t)
			s.now = t + 1
			if s.out != s.shown {
				s.out.At = s.now
				s.shown = s.out
				if !yield(s.out) {
					return
				}
			}
		}
	}
}

// cycle does all that happens in tick t. As with registers, the results show from tick t+1.
func (s *Sequencer) cycle(t addrgen.Ticks) {
	s.drivePins(t)
	if t == s.next {
		s.execute(t)
	}
	if s.fault != 0 && (s.next != never || s.waiting) {
		s.halt(t + 1)
	}
}

// execute runs the word at pc.
func (s *Sequencer) execute(t addrgen.Ticks) {
	word := s.memory[s.pc]
	op, operand, wait := protocol.Split(word)
	if t-s.due > protocol.MaxLate {
		s.fault |= protocol.FaultLate
	}
	switch op {
	case protocol.OpReset:
		s.load(&s.resets, op, operand)
	case protocol.OpFrame:
		s.frameTable = s.table
		fallthrough
	case protocol.OpSelect:
		s.load(&s.selects, op, operand)
	case protocol.OpStrobe:
		s.load(&s.strobes, op, operand)
	case protocol.OpSet:
		register, value := protocol.SplitSet(word)
		s.registers[register] = value
	}
	s.advance(word)
	s.due += addrgen.Ticks(wait)
	s.next = max(s.due, t+protocol.WordTicks)
	if op == protocol.OpTrigger {
		s.waiting, s.next = true, never
	}
}

// resume starts the flow of words, from tick t.
func (s *Sequencer) resume(t addrgen.Ticks) { s.due, s.next = t+1, t+1 }

// halt ends the flow of words, from tick t. Pulses that have begun finish; the strobes fall.
func (s *Sequencer) halt(t addrgen.Ticks) {
	s.next, s.waiting = never, false
	s.resets.fire, s.selects.fire = never, never
	s.strobes.fire, s.strobes.operand = t, 0
}
