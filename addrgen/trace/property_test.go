package trace_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/trace"
	"github.com/rowcam/rowcam/internal/testtool"
)

var benches = flag.Int("benches", 250, "how many random benches each property is tried on")

// randomBench captures a random legal schedule from a random time on, at a random
// rate and drift, with some of its address lines. Frames 2 to 4 are always whole.
func randomBench(t *testing.T, rng *rand.Rand, samplesPerTick float64) *bench {
	s, err := addrgen.Compile(testtool.RandomShot(rng))
	if err != nil {
		t.Fatal(err)
	}
	b := newBench(s, 7+rng.IntN(4)*rng.IntN(4))
	timing, tick, period := s.Sensor.Timing(), 1e9/float64(s.Sensor.Clock), float64(s.FrameTime())
	coarsest := min(float64(min(timing.Reset, timing.Select))/2, float64(timing.Setup+timing.Hold), 1/samplesPerTick) * tick
	b.step, b.rate = max(1, coarsest*(0.2+0.79*rng.Float64())), 1+(rng.Float64()-0.5)*400e-6
	b.format = []string{"sigrok", "vcd", "csv"}[rng.IntN(3)]
	if len(s.Rows) == 1 {
		b.options.SampleRate = 1e9 / b.step // four edges in a cycle fit many rates
	}
	b.lines &= []int{-1, -1, 0, 3, rng.Int()}[rng.IntN(5)]
	b.from, b.to = (3*rng.Float64()-1.1)*period, b.to+(2*rng.Float64()-1)*period
	return b
}

func (b *bench) String() string {
	s := b.schedule
	return fmt.Sprintf("%d rows, %s at %v, %+v, period %d; %s, step %.2f, lines %b, from %.0f", len(s.Rows), s.Sensor.Control, s.Sensor.Clock, s.Sensor.Timing(), s.Period, b.format, b.step, b.lines, b.from)
}

func TestAnyLegalSchedulePasses(t *testing.T) {
	for seed := range uint64(*benches) {
		b := randomBench(t, rand.New(rand.NewPCG(seed, 1)), 0)
		r := b.verify(t)
		if r.Verdict != trace.Pass {
			t.Errorf("seed %d (%v; tolerance %v):\n%s", seed, b, r.Tolerance, told(r))
			continue
		}
		for _, row := range r.Rows {
			// With few address lines, rows may be told apart only by exposures that differ by less than the tolerance.
			if math.Abs(float64(row.Mean)-float64(row.Scheduled)*b.rate) > 2*float64(r.Tolerance) {
				t.Errorf("seed %d (%v): row %+v", seed, b, row)
			}
		}
	}
}

// plant spoils one pulse by size, and returns the kinds of finding that would describe that.
func (b *bench) plant(rng *rand.Rand, victim *pulse, size float64) []trace.Kind {
	room := math.Inf(1) // to the neighbours on the same bus
	for _, other := range b.pulses {
		if other != *victim && (other.pin == victim.pin || b.schedule.Sensor.Control == addrgen.SharedBus) {
			room = min(room, max(other.addressAt-victim.fall, victim.addressAt-other.fall))
		}
	}
	room -= float64(b.schedule.Sensor.Hold + 1)
	width := victim.fall - victim.rise
	switch fault := rng.IntN(7); {
	case fault == 0 && room > 2*size:
		victim.move(size)
		return []trace.Kind{trace.Late}
	case fault == 1 && room > 2*size:
		victim.move(-size)
		return []trace.Kind{trace.Early}
	case fault == 2 && width > size+2*b.step:
		victim.fall -= size
		return []trace.Kind{trace.Short}
	case fault == 3 && room > size:
		victim.fall += size
		return []trace.Kind{trace.Long}
	case fault == 4 && b.lines != 0:
		victim.address ^= b.lines & -b.lines
		return []trace.Kind{trace.WrongAddress}
	case fault == 5 && room > size+4*b.step:
		b.stray(victim.pin, victim.fall+size, 2*b.step)
		return []trace.Kind{trace.Glitch, trace.Extra}
	}
	gone := *victim
	b.remove(func(p pulse) bool { return p == gone })
	return []trace.Kind{trace.Missing}
}

func TestAnyOneFaultIsFoundAndPlaced(t *testing.T) {
	planted := map[trace.Kind]int{}
	for seed := range uint64(*benches) {
		rng := rand.New(rand.NewPCG(seed, 2))
		b := randomBench(t, rng, 1)
		frame, pin, row := 2+rng.IntN(3), []string{"rst", "sel"}[rng.IntN(2)], rng.IntN(len(b.schedule.Rows))
		victim := &b.pulses[slices.IndexFunc(b.pulses, func(p pulse) bool { return p.frame == frame && p.pin == pin && p.row == row })]
		at := (victim.rise - b.from) * b.rate
		if b.format == "csv" {
			at -= 1e6
		}
		// Sampling and the fit may each take a step off the fault.
		size := (max(2*b.step, 0.5e9/float64(b.schedule.Sensor.Clock)) + 2*b.step + 1) * (1 + rng.Float64())
		kinds := b.plant(rng, victim, size)
		planted[kinds[0]]++

		r := b.verify(t)
		ok := r.Verdict == trace.Fail && len(r.Findings) == 1 && slices.Contains(kinds, r.Findings[0].Kind)
		if ok {
			w := r.Findings[0].Worst
			ok = math.Abs(float64(w.At)-at) <= float64(b.schedule.Sensor.LineTime)+size+2*b.step
			// Without whole addresses, a schedule may look the same from several rows.
			if whole := b.lines&(b.lines+1) == 0 && b.lines >= len(b.schedule.Rows)-1; whole && len(kinds) == 1 {
				ok = ok && w.Row == row
			}
		}
		if !ok {
			t.Errorf("seed %d (%v): planted %v of %.0f ns on %s of row %d, at %.0f; found:\n%s", seed, b, kinds, size, pin, row, at, told(r))
		}
	}
	if len(planted) != 7 {
		t.Errorf("not every kind of fault was tried: %v", planted)
	}
}
