package clock

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"
)

const ms = time.Millisecond

func TestMonotonicCallsInOrderAndNeverEarly(t *testing.T) {
	var c Monotonic
	defer c.Stop()
	start, calls := c.Now()+50*ms, make(chan time.Duration, 3)
	c.At(start+time.Hour, func() { t.Error("called an hour early") })
	set := make(chan struct{})
	c.At(0, func() { <-set }) // holds the others back, however slowly they are set
	for _, at := range []time.Duration{start + 8*ms, start, start + 4*ms} {
		c.At(at, func() {
			if now := c.Now(); now < at {
				t.Errorf("called %v early", at-now)
			}
			calls <- at - start
		})
	}
	close(set)
	if got := []time.Duration{<-calls, <-calls, <-calls}; !slices.IsSorted(got) {
		t.Errorf("called in the order %v", got)
	}
}

func TestVirtualCallsAtTheirTimes(t *testing.T) {
	var c Virtual
	var calls []time.Duration
	note := func() { calls = append(calls, c.Now()) }
	c.At(30*ms, note)
	c.At(20*ms, note)
	c.At(10*ms, func() { c.At(5*ms, note) })
	if err := c.Advance(t.Context(), 25*ms); err != nil || c.Now() != 25*ms || !slices.Equal(calls, []time.Duration{10 * ms, 20 * ms}) {
		t.Errorf("at %v, calls were made at %v (%v)", c.Now(), calls, err)
	}
}

func TestPacedVirtualWaitsAndCanBeCancelled(t *testing.T) {
	c, start := Virtual{RealTime: true}, time.Now()
	if err := c.Advance(t.Context(), catchUp+20*ms); err != nil || time.Since(start) < 20*ms {
		t.Errorf("took %v (%v)", time.Since(start), err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := c.Advance(ctx, time.Hour); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// BenchmarkActionTime reports how late calls come, beside a plain sleep.
func BenchmarkActionTime(b *testing.B) {
	var c Monotonic
	defer c.Stop()
	for _, way := range []struct {
		name string
		at   func(time.Duration, func())
	}{
		{"clock", c.At},
		{"sleep", func(t time.Duration, f func()) { time.Sleep(t - c.Now()); f() }},
	} {
		b.Run(way.name, func(b *testing.B) {
			var late []time.Duration
			result := make(chan time.Duration, 1)
			for b.Loop() {
				due := c.Now() + 5*ms + time.Duration(len(late)%10)*ms/10
				way.at(due, func() { result <- c.Now() - due })
				late = append(late, <-result)
			}
			slices.Sort(late)
			for unit, percent := range map[string]int{"µs-median": 50, "µs-p90": 90, "µs-p99": 99} {
				b.ReportMetric(float64(late[len(late)*percent/100])/1e3, unit)
			}
		})
	}
}
