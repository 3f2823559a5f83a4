package trace

import "math"

// pulse is one that was captured. Its address is the one that lasted longest
// while it was high, so a change in its midst is a negative set-up or hold.
type pulse struct {
	rise, fall            float64
	setup, hold           float64 // infinite where ample or unknown
	address               lines
	setupLines, holdLines lines // those whose changes began the set-up and ended the hold
	overlaps              bool  // the other pin was high on the same row, or on a shared bus
	cut                   bool  // by an end of the capture
}

// slicer turns levels into pulses.
type slicer struct {
	pulses     [pins][]pulse
	start, end float64
	started    bool

	hold      float64 // how long to watch an address after its pulse
	sharedBus bool
	wholeRows bool // both addresses are captured in full
	levels    wires
	pins      [pins]pinState
}

type pinState struct {
	pulse
	high, holding bool
	steadySince   float64 // of the address
	lastChanged   lines
	longest       float64 // that an address has lasted in this pulse
}

// add takes the levels from one time on.
func (s *slicer) add(at float64, levels wires) {
	first := !s.started
	if first {
		s.started, s.start, s.levels = true, at, levels&^(rst.wire()|sel.wire())
		s.pins[rst].steadySince, s.pins[sel].steadySince = math.Inf(-1), math.Inf(-1)
	}
	for p := range pins {
		state, high, moved := &s.pins[p], levels&p.wire() != 0, p.address(levels^s.levels)
		if state.high && (!high || moved != 0) {
			s.endStretch(p, at, moved, high)
		}
		if state.holding && (moved != 0 || high || at-state.fall >= s.hold) {
			if moved != 0 {
				state.hold, state.holdLines = at-state.fall, moved
			}
			s.emit(p)
		}
		if moved != 0 {
			state.steadySince, state.lastChanged = at, moved
		}
		if high && !state.high {
			state.pulse, state.high, state.longest = pulse{rise: at, cut: first}, true, -1
		}
	}
	s.levels, s.end = levels, at
	if s.pins[rst].high && s.pins[sel].high && (s.sharedBus || s.wholeRows && rst.address(levels) == sel.address(levels)) {
		s.pins[rst].overlaps, s.pins[sel].overlaps = true, true
	}
}

// endStretch ends a part of a pulse in which its address was steady.
func (s *slicer) endStretch(p pin, at float64, moved lines, stillHigh bool) {
	state := &s.pins[p]
	length := at - max(state.steadySince, state.rise)
	longest := length > state.longest
	if longest {
		state.longest, state.address = length, p.address(s.levels)
		state.setup, state.setupLines = state.rise-state.steadySince, state.lastChanged
		state.hold, state.holdLines = at, moved // a time, until the pulse ends
	}
	if stillHigh {
		return
	}
	state.high, state.fall = false, at
	if longest {
		state.hold, state.holding = math.Inf(1), true
		return
	}
	state.hold -= at
	s.emit(p)
}

func (s *slicer) emit(p pin) {
	s.pulses[p], s.pins[p].holding = append(s.pulses[p], s.pins[p].pulse), false
}

// finish ends the pulses that the capture cut off.
func (s *slicer) finish() {
	for p := range pins {
		if s.pins[p].high {
			s.pins[p].cut = true
			s.endStretch(p, s.end, 0, false)
		}
		if s.pins[p].holding {
			s.emit(p)
		}
	}
}

func (s *slicer) buffered() int { return len(s.pulses[rst]) + len(s.pulses[sel]) }
