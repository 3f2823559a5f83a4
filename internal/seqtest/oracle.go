package seqtest

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
)

// Frame is a take that starts on a given tick of the sequencer's clock.
type Frame struct {
	Take
	Start addrgen.Ticks // of its first reset
}

// AtSync returns the frame of a take whose sync rose on a tick.
func AtSync(take Take, sync addrgen.Ticks) Frame {
	first := slices.MinFunc(take.Schedule.Rows, func(a, b addrgen.Row) int { return cmp.Compare(a.Close, b.Close) })
	return Frame{take, sync + take.Schedule.Sensor.Timing().Setup - first.Close}
}

// A pulse of RST, SEL or the sync; the sync's row is 0.
type pulse struct {
	pin        string
	row        int
	rise, fall addrgen.Ticks
}

// Check returns an error unless the outputs, which start and end idle, show the frames and
// nothing else: each pulse on its ticks, each address steady from its set-up to its hold,
// no row reset twice or read twice in a row, and the sync and the strobes in place.
func Check(outputs []emu.Outputs, frames []Frame) error {
	var want []pulse
	for _, f := range frames {
		timing := f.Schedule.Sensor.Timing()
		for row, r := range f.Schedule.Rows {
			rst, sel := pulse{"RST", row, f.Start + r.Reset, f.Start + r.Open}, pulse{"SEL", row, f.Start + r.Close, f.Start + r.Done}
			if err := cmp.Or(checkAddress(outputs, rst, timing), checkAddress(outputs, sel, timing)); err != nil {
				return err
			}
			want = append(want, rst, sel)
			if r.Slot == 0 {
				want = append(want, pulse{"sync", 0, sel.rise - timing.Setup, sel.fall})
			}
		}
	}
	if err := checkTurns(want); err != nil {
		return err
	}
	got := pulses(outputs)
	for _, list := range [][]pulse{got, want} {
		slices.SortFunc(list, func(a, b pulse) int { return cmp.Or(cmp.Compare(a.rise, b.rise), cmp.Compare(a.pin, b.pin)) })
	}
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			return fmt.Errorf("pulse %d is %+v, want %+v", i, got[i], want[i])
		}
	}
	if len(got) != len(want) {
		return fmt.Errorf("the pins pulsed %d times, want %d", len(got), len(want))
	}
	return checkStrobes(outputs, frames)
}

func pulses(outputs []emu.Outputs) []pulse {
	var found []pulse
	var open [3]*pulse
	for _, o := range outputs {
		for i, p := range [...]pulse{{"RST", int(o.RSTAddr), o.At, 0}, {"SEL", int(o.SELAddr), o.At, 0}, {"sync", 0, o.At, 0}} {
			switch high := [...]bool{o.RST, o.SEL, o.Sync}[i]; {
			case high && open[i] == nil:
				open[i] = new(p)
			case !high && open[i] != nil:
				open[i].fall = o.At
				found, open[i] = append(found, *open[i]), nil
			}
		}
	}
	for _, p := range open {
		if p != nil {
			found = append(found, *p)
		}
	}
	return found
}

// during returns the states that the outputs take from one tick until another.
func during(outputs []emu.Outputs, from, until addrgen.Ticks) []emu.Outputs {
	byTick := func(o emu.Outputs, t addrgen.Ticks) int { return cmp.Compare(o.At, t) }
	i, _ := slices.BinarySearchFunc(outputs, from+1, byTick)
	j, _ := slices.BinarySearchFunc(outputs, until, byTick)
	if i == 0 {
		return append([]emu.Outputs{{}}, outputs[:j]...)
	}
	return outputs[i-1 : j]
}

func checkAddress(outputs []emu.Outputs, p pulse, timing addrgen.Timing) error {
	for _, o := range during(outputs, p.rise-timing.Setup, p.fall+timing.Hold) {
		address := o.RSTAddr
		if p.pin == "SEL" {
			address = o.SELAddr
		}
		if int(address) != p.row {
			return fmt.Errorf("%+v has the address %d from tick %d", p, address, o.At)
		}
	}
	return nil
}

// checkTurns checks, given the frames' pulses in order, that each row's follow one another.
func checkTurns(pulses []pulse) error {
	free := map[int]addrgen.Ticks{}
	for _, p := range pulses {
		if p.pin == "sync" {
			continue
		}
		if p.rise < free[p.row] {
			return fmt.Errorf("%+v comes before the row's last pulse has ended, at %d", p, free[p.row])
		}
		free[p.row] = p.fall
	}
	return nil
}

func checkStrobes(outputs []emu.Outputs, frames []Frame) error {
	// Both sides are steps, so it is enough to compare them wherever either changes.
	var strobes []addrgen.Strobe
	var changes []addrgen.Ticks
	for _, f := range frames {
		for _, s := range f.Cues.Strobes {
			strobes = append(strobes, addrgen.Strobe{Output: s.Output, On: f.Start + s.On, Off: f.Start + s.Off})
			changes = append(changes, f.Start+s.On, f.Start+s.Off)
		}
	}
	var levels uint8
	for _, o := range outputs {
		if o.Strobes != levels {
			changes, levels = append(changes, o.At), o.Strobes
		}
	}
	for _, t := range changes {
		var want uint8
		for _, s := range strobes {
			if s.On <= t && t < s.Off {
				want |= 1 << s.Output
			}
		}
		if got := during(outputs, t, t+1)[0].Strobes; got != want {
			return fmt.Errorf("the strobes are %04b at tick %d, want %04b", got, t, want)
		}
	}
	return nil
}
