// Package seqtest holds what the tests of the sequencer's tables, emulator, gateware and
// link share: random takes, and an oracle that knows what their pins must do.
package seqtest

import (
	"math/rand/v2"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/protocol"
	"github.com/rowcam/rowcam/internal/testtool"
)

// Take is a table with what it was encoded from.
type Take struct {
	Schedule *addrgen.Schedule
	Cues     addrgen.Cues
	Table    *addrgen.Table
}

// RandomSensor returns a small sensor that some gateware can drive. Its pulses
// are often as short as the sequencer allows.
func RandomSensor(rng *rand.Rand, g addrgen.Gateware) addrgen.Sensor {
	for {
		s := testtool.RandomSensor(rng)
		t := s.Timing()
		if s.Clock == g.Clock && (g.Buses != 1 || s.Control == addrgen.SharedBus) &&
			t.Setup+min(t.Reset, t.Select)+t.Hold >= protocol.MinSpacing {
			return s
		}
	}
}

// RandomTake returns a random shot for a sensor from RandomSensor, half of the time with
// strobes, whose edges tend to fall on the same ticks as the pulses.
func RandomTake(rng *rand.Rand, sensor addrgen.Sensor) Take {
	s, err := addrgen.Compile(sensor, testtool.RandomShotFor(rng, sensor))
	if err != nil {
		panic(err)
	}
	take := Take{Schedule: s, Table: new(addrgen.Table)}
	setup := sensor.Timing().Setup
	for range rng.IntN(2) * (1 + rng.IntN(4)) {
		row := s.Rows[rng.IntN(len(s.Rows))]
		on := []addrgen.Ticks{row.Reset, row.Close, s.Period, s.Period - 1}[rng.IntN(4)] - setup
		strobe := addrgen.Strobe{Output: rng.IntN(protocol.Strobes), On: on, Off: on + protocol.MinSpacing + addrgen.Ticks(rng.IntN(2)*rng.IntN(200))}
		if more := append(take.Cues.Strobes, strobe); take.Table.Encode(s, addrgen.Cues{Strobes: more}) == nil {
			take.Cues.Strobes = more
		}
	}
	return take.encoded()
}

// Triggered returns the same take, made to wait for the trigger.
func (t Take) Triggered() Take {
	t.Cues.Triggered = true
	return t.encoded()
}

// slowed returns the same take, with frames left out until its period is at least as long as given.
func (t Take) slowed(period addrgen.Ticks) Take {
	t.Schedule = t.Schedule.Clone()
	t.Schedule.Period *= (period + t.Schedule.Period - 1) / t.Schedule.Period
	return t.encoded()
}

func (t Take) encoded() Take {
	t.Table = new(addrgen.Table)
	if err := t.Table.Encode(t.Schedule, t.Cues); err != nil {
		panic(err)
	}
	return t
}
