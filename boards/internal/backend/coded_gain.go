package backend

import (
	"slices"
	"time"
)

// gainRegister follows the one control of a coded sensor that the sequencer's log cannot vouch for.
type gainRegister struct {
	writes []gainWrite     // the one in force, and any that are yet to reach a frame
	starts []time.Duration // of the newest readouts, back to the one that latched the newest's gain
}

type gainWrite struct {
	gain  float64
	from  int64 // the first frame that it can reach
	ended time.Duration
}

// value returns the gain that was written last.
func (g *gainRegister) value() float64 { return g.writes[len(g.writes)-1].gain }

// start sets the gain before streaming.
func (g *gainRegister) start(d *device, gain float64) error {
	*g = gainRegister{writes: []gainWrite{{gain: gain}}}
	if d.Registers == nil {
		return nil
	}
	return d.writeControl(Gain, Values{Gain: gain})
}

// set changes the gain, at some time after the given frame began.
func (g *gainRegister) set(d *device, gain float64, begun int64) error {
	if gain == g.value() || d.Registers == nil {
		return nil
	}
	err := d.writeControl(Gain, Values{Gain: gain})
	g.writes = append(g.writes, gainWrite{gain, begun + int64(d.Delays[Gain]), d.Clock.Now()})
	return err
}

// latch returns the gain of the next frame in the log, and whether that is certain.
func (g *gainRegister) latch(d *device, r readout, shortestFrame time.Duration) (gain float64, known bool) {
	if g.starts = append(g.starts, r.at); len(g.starts) > d.Delays[Gain] {
		g.starts = slices.Delete(g.starts, 0, 1)
	}
	for len(g.writes) > 1 && g.writes[1].from <= r.count {
		g.writes = slices.Delete(g.writes, 0, 1)
	}
	w := g.writes[0]
	return w.gain, w.from == 0 || w.ended+latchGuard(shortestFrame) <= g.starts[0]
}
