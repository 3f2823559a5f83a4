package emu

import (
	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/protocol"
)

// A lane holds one word until its exact tick, and then, for RST and SEL, shapes the pulse.
type lane struct {
	fire    addrgen.Ticks // when the held word acts
	op      protocol.Op
	operand uint16

	edge addrgen.Ticks // when the pin next rises or falls
	free addrgen.Ticks // when, after the fall, the hold time lets the address change
}

func (l *lane) ready(t addrgen.Ticks) bool { return l.edge == never && t >= l.free }

// load hands a word to its lane.
func (s *Sequencer) load(l *lane, op protocol.Op, operand uint16) {
	if l.fire != never {
		s.fault |= protocol.FaultCrowded
	}
	l.fire, l.op, l.operand = s.due+protocol.Latency-1, op, operand
}

// drivePins does the lanes' share of tick t.
func (s *Sequencer) drivePins(t addrgen.Ticks) {
	if t == s.resets.fire || t == s.selects.fire {
		s.startPulses(t)
	}
	if t == s.resets.edge {
		s.turn(&s.resets, &s.out.RST, protocol.RegReset)
	}
	if t == s.selects.edge {
		s.turn(&s.selects, &s.out.SEL, protocol.RegSelect)
		s.out.Sync = s.out.Sync && s.out.SEL
	}
	if t == s.strobes.fire {
		s.out.Strobes, s.strobes.fire = uint8(s.strobes.operand&(1<<protocol.Strobes-1)), never
	}
}

// startPulses puts out the addresses that are due. A pulse whose bus is in use is dropped.
func (s *Sequencer) startPulses(t addrgen.Ticks) {
	shared := s.gateware.Buses == 1 || s.registers[protocol.RegShared]&1 == 1
	busFree := !shared || s.resets.ready(t) && s.selects.ready(t) && s.resets.fire != s.selects.fire
	for _, l := range [...]*lane{&s.resets, &s.selects} {
		if l.fire != t {
			continue
		}
		l.fire = never
		if !busFree || !l.ready(t) {
			s.fault |= protocol.FaultCollision
			continue
		}
		l.edge = t + s.length(protocol.RegSetup)
		address := l.operand & uint16(1<<s.gateware.AddressBits-1)
		if shared || l == &s.resets {
			s.out.RSTAddr = address
		}
		if shared || l == &s.selects {
			s.out.SELAddr = address
		}
		if l.op == protocol.OpFrame {
			s.out.Sync = true
			s.log[s.frames%protocol.LogEntries] = protocol.Entry{Table: s.frameTable, Tick: uint64(t + 1)}
			s.frames++
		}
	}
}

// turn raises or lowers a lane's pin.
func (s *Sequencer) turn(l *lane, pin *bool, width protocol.Register) {
	if *pin = !*pin; *pin {
		l.edge += s.length(width)
	} else {
		l.edge, l.free = never, l.edge+s.length(protocol.RegHold)
	}
}

// freeAt returns when a lane that is left alone will be ready.
func (s *Sequencer) freeAt(l lane, pin bool, width protocol.Register) addrgen.Ticks {
	for l.edge != never {
		s.turn(&l, &pin, width)
	}
	return l.free
}

func (s *Sequencer) length(r protocol.Register) addrgen.Ticks {
	return addrgen.Ticks(s.registers[r]) + 1
}
