package emu_test

import (
	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/protocol"
)

// stepper is the Sequencer's plain twin. It plays one batch, and counts through every cycle.
type stepper struct {
	words     []uint32
	start, pc int
	timer     int // until the next word is due; negative when it is late
	resting   bool
	waiting   bool
	halted    bool
	registers [8]int

	held    [3]heldWord // RST, SEL, strobes
	pulsers [2]pulser
	out     emu.Outputs
}

type heldWord struct {
	ticks   int // 0 when empty
	op      protocol.Op
	operand uint16
}

type pulser struct{ phase, ticks int }

const (
	idle = iota
	settingUp
	pulsing
	holding
)

func newStepper(words []uint32) *stepper { return &stepper{words: words, timer: 1} }

func (s *stepper) trigger() {
	if s.waiting {
		s.waiting, s.timer, s.resting = false, 1, false
	}
}

// step runs one cycle, and reports whether the outputs changed.
func (s *stepper) step() bool {
	before, wasHalted := s.out, s.halted
	s.shapePulses()
	if wasHalted {
		s.out.Strobes = 0
	} else {
		s.fire()
		s.play()
	}
	s.out.RST, s.out.SEL = s.pulsers[0].phase == pulsing, s.pulsers[1].phase == pulsing
	changed := s.out != before
	s.out.At++
	return changed
}

func (s *stepper) shapePulses() {
	for i, width := range []protocol.Register{protocol.RegReset, protocol.RegSelect} {
		p := &s.pulsers[i]
		if p.ticks > 0 {
			p.ticks--
			continue
		}
		switch p.phase {
		case settingUp:
			*p = pulser{pulsing, s.registers[width]}
		case pulsing:
			*p = pulser{holding, s.registers[protocol.RegHold]}
			s.out.Sync = s.out.Sync && i == 0
		default:
			p.phase = idle
		}
	}
}

func (s *stepper) fire() {
	var due [3]bool
	for i := range s.held {
		due[i] = s.held[i].ticks == 1
		s.held[i].ticks = max(0, s.held[i].ticks-1)
	}
	if due[2] {
		s.out.Strobes = uint8(s.held[2].operand & 15)
	}
	shared := s.registers[protocol.RegShared]&1 == 1
	for i, address := range []*uint16{&s.out.RSTAddr, &s.out.SELAddr} {
		switch {
		case !due[i]:
		case s.pulsers[i].phase != idle || shared && (due[1-i] || s.pulsers[1-i].phase != idle):
			s.halted = true
		default:
			s.pulsers[i] = pulser{settingUp, s.registers[protocol.RegSetup]}
			*address = s.held[i].operand
			if shared {
				s.out.RSTAddr, s.out.SELAddr = *address, *address
			}
			s.out.Sync = s.out.Sync || s.held[i].op == protocol.OpFrame
		}
	}
}

func (s *stepper) play() {
	defer func() { s.timer-- }()
	if s.resting || s.waiting || s.timer > 0 {
		s.resting = false
		return
	}
	word := s.words[s.pc]
	op, operand, wait := protocol.Split(word)
	s.halted = s.halted || -s.timer > protocol.MaxLate
	if lane, ok := map[protocol.Op]int{protocol.OpReset: 0, protocol.OpSelect: 1, protocol.OpFrame: 1, protocol.OpStrobe: 2}[op]; ok {
		s.halted = s.halted || s.held[lane].ticks > 0
		s.held[lane] = heldWord{protocol.Latency - 1 + s.timer, op, operand}
	}
	if op == protocol.OpSet {
		register, value := protocol.SplitSet(word)
		s.registers[register] = int(value)
	}
	s.timer, s.resting, s.waiting = s.timer+int(wait), true, op == protocol.OpTrigger
	if s.pc++; s.pc == len(s.words) {
		s.pc = s.start
	} else if op == protocol.OpEnd {
		s.start = s.pc
	}
}

func (s *stepper) run(until addrgen.Ticks) (changes []emu.Outputs) {
	for s.out.At < until {
		if s.step() {
			changes = append(changes, s.out)
		}
	}
	return changes
}
