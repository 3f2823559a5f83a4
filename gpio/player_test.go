package gpio_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/gpio"
	"github.com/rowcam/rowcam/internal/chipmodel"
)

const ms = time.Millisecond

// playerRig notes when each row's pulses begin and end on a player's lines.
type playerRig struct {
	gpio.Player
	chip  chipmodel.Chip
	timer chipmodel.Timer
	edges map[string]map[int][]time.Duration
	// stall, if set, returns how much longer a sleep takes.
	stall func() time.Duration
}

func (r *playerRig) Now() time.Duration { return r.timer.Now() }

func (r *playerRig) Sleep(d time.Duration) {
	if r.timer.Sleep(d); r.stall != nil {
		r.timer.Sleep(r.stall())
	}
}

func newPlayerRig(t *testing.T) *playerRig {
	r := &playerRig{edges: map[string]map[int][]time.Duration{"rst": {}, "sel": {}}}
	r.Player = gpio.Player{Chip: &r.chip, Timer: r, RST: "rst", SEL: "sel", RSTAddr: []string{"r0", "r1", "r2"}, SELAddr: []string{"s0", "s1", "s2"}}
	high := func(line string) bool {
		high, driven := r.chip.Host(line)
		return high && driven
	}
	was, rows := map[string]bool{}, map[string]int{}
	r.chip.Changed = func() {
		for pin, address := range map[string][]string{"rst": r.RSTAddr, "sel": r.SELAddr} {
			row := 0
			for bit, line := range address {
				if high(line) {
					row |= 1 << bit
				}
			}
			if (was[pin] || high(pin)) && row != rows[pin] {
				t.Errorf("the address of %s changed during or with its pulse", pin)
			}
			if edges := r.edges[pin][rows[pin]]; row != rows[pin] && len(edges) > 0 && r.timer.Time-edges[len(edges)-1] < ms/2 {
				t.Errorf("the address of %s was not held after its pulse", pin)
			}
			if high(pin) != was[pin] {
				r.edges[pin][row] = append(r.edges[pin][row], r.timer.Time)
			}
			was[pin], rows[pin] = high(pin), row
		}
	}
	return r
}

// wantIdle checks that every pulse has ended, and that the lines are free.
func (r *playerRig) wantIdle(t *testing.T) (pulses int) {
	t.Helper()
	for pin, rows := range r.edges {
		for row, edges := range rows {
			if pulses += len(edges) / 2; len(edges)%2 != 0 {
				t.Errorf("%s of row %d was left high", pin, row)
			}
		}
	}
	wantReleased(t, &r.chip)
	return pulses
}

func slowSchedule(t *testing.T, seed uint64) *addrgen.Schedule {
	random := rand.New(rand.NewPCG(seed, 0))
	sensor := addrgen.Sensor{
		Width: 8, Height: 8, Bits: 8, Control: addrgen.TwoPointers, Clock: 1e6,
		LineTime: 10 * ms, ResetTime: 2 * ms, SelectTime: 5 * ms, Setup: ms, Hold: ms,
	}
	shot := addrgen.Shot{Order: random.Perm(sensor.Height)}
	for range sensor.Height {
		shot.Exposures = append(shot.Exposures, time.Duration(10+random.IntN(90))*ms)
	}
	s, err := addrgen.Compile(sensor, shot)
	noError(t, err)
	return s
}

func TestPlayerGivesEachRowItsExposure(t *testing.T) {
	for seed := range uint64(5) {
		const frames, slack = 3, 10 * time.Microsecond
		r, s := newPlayerRig(t), slowSchedule(t, seed)
		jitter, err := r.Play(t.Context(), s, frames)
		noError(t, err)
		if pulses := r.wantIdle(t); pulses != 2*frames*len(s.Rows) || jitter.Worst > slack || int(jitter.Changes) < 2*pulses/3 {
			t.Fatalf("seed %d: %d pulses, %v", seed, pulses, jitter)
		}
		for row := range s.Rows {
			for frame := range frames {
				got := r.edges["sel"][row][2*frame] - r.edges["rst"][row][2*frame+1]
				if (got - s.Exposure(row)).Abs() > slack {
					t.Errorf("seed %d, frame %d: row %d was exposed for %v, not %v", seed, frame, row, got, s.Exposure(row))
				}
			}
		}
	}
}

func TestPlayerRefusesWhatItCannotHold(t *testing.T) {
	r := newPlayerRig(t)
	r.stall = func() time.Duration { return 600 * time.Microsecond }
	_, err := r.Play(t.Context(), slowSchedule(t, 1), 1)
	if wantError(t, err, "a rehearsal gave"); r.wantIdle(t) != 0 || !errors.Is(err, gpio.ErrJitter) {
		t.Errorf("pulses were played, or %v is not ErrJitter", err)
	}

	r.stall = func() time.Duration { return time.Duration(len(r.edges["sel"])) * ms } // once the readout has begun
	_, err = r.Play(t.Context(), slowSchedule(t, 1), 1)
	wantError(t, err, "a change came")
	r.wantIdle(t)

	r.RSTAddr = r.RSTAddr[:2]
	_, err = r.Play(t.Context(), slowSchedule(t, 1), 1)
	wantError(t, err, "2 address lines reach 4 rows, not 8")
}

func TestInterruptedPlayerCutsNoPulseShort(t *testing.T) {
	for stop := 100 * ms; stop < 400*ms; stop += 7 * ms {
		ctx, cancel := context.WithCancel(t.Context())
		r, s := newPlayerRig(t), slowSchedule(t, 2)
		r.stall = func() time.Duration {
			if r.timer.Time > stop {
				cancel()
			}
			return 0
		}
		_, err := r.Play(ctx, s, 0)
		cancel()
		noError(t, err)
		r.wantIdle(t)
		for _, edges := range r.edges["sel"] {
			if n := len(edges); edges[n-1]-edges[n-2] < s.Sensor.SelectTime-10*time.Microsecond {
				t.Errorf("stopped at %v, the last SEL lasted %v", stop, edges[n-1]-edges[n-2])
			}
		}
	}
}

func TestPlayerStopsThoughSomePulseIsAlwaysHigh(t *testing.T) {
	sensor := slowSchedule(t, 1).Sensor
	sensor.ResetTime, sensor.SelectTime = 7*ms, 7*ms
	s, err := addrgen.Compile(sensor, addrgen.Shot{Exposures: []time.Duration{18 * ms}})
	noError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r := newPlayerRig(t)
	r.stall = func() time.Duration {
		if len(r.edges["sel"]) > 2 {
			cancel()
		}
		return 0
	}
	_, err = r.Play(ctx, s, 100)
	if r.wantIdle(t); !errors.Is(err, context.Canceled) || len(r.edges["sel"]) != 3 {
		t.Errorf("cancelled at the third row, it read %d and gave %v", len(r.edges["sel"]), err)
	}
}

func TestBlinkKeepsItsRate(t *testing.T) {
	r := newPlayerRig(t)
	_, err := r.Blink(t.Context(), "rst", 300, 301)
	noError(t, err)
	edges := r.edges["rst"][0]
	if r.wantIdle(t) != 301 || (edges[600]-edges[0]-time.Second).Abs() > 5*time.Microsecond {
		t.Errorf("%d edges, and 300 cycles took %v", len(edges), edges[600]-edges[0])
	}
}
