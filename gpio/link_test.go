package gpio_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/gpio"
	"github.com/rowcam/rowcam/internal/seqtest"
	"github.com/rowcam/rowcam/internal/testtool"
)

// smallFPGA has a ring that wraps often.
var smallFPGA = addrgen.Gateware{Clock: 50e6, Memory: 900, AddressBits: 10, Buses: 2}

func noError(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func emulatedLink(t *testing.T, g addrgen.Gateware) (*gpio.Link, *seqtest.Emulator) {
	t.Helper()
	bench := seqtest.NewEmulator(g)
	link, err := gpio.OpenLink(bench)
	noError(t, err)
	link.Sleep = func(d time.Duration) { noError(t, bench.Wait(g.Clock.Ticks(d))) }
	return link, bench
}

func rollingTake(t *testing.T, rows int, exposure time.Duration, cues addrgen.Cues) seqtest.Take {
	t.Helper()
	take := seqtest.Take{Schedule: testtool.Compile(t, testtool.Sensor(4, rows), "rolling", exposure), Cues: cues, Table: new(addrgen.Table)}
	noError(t, take.Table.Encode(take.Schedule, cues))
	return take
}

func TestLinkPlaysRandomBursts(t *testing.T) {
	for seed := range uint64(60) {
		g := smallFPGA
		g.Buses -= int(seed % 2)
		bench := seqtest.NewEmulator(g)
		if err := seqtest.Session(rand.New(rand.NewPCG(seed, 0)), bench, bench, 20); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
}

func TestLinkSurvivesTenThousandFaults(t *testing.T) {
	for seed, faults := uint64(0), 0; faults < 10000; seed++ {
		rng := rand.New(rand.NewPCG(seed, 1))
		bench := seqtest.NewEmulator(smallFPGA)
		noisy := &seqtest.Noisy{Conn: bench, Rand: rng}
		if err := seqtest.Session(rng, bench, noisy, 20); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		faults += noisy.Faults
	}
}

func TestLinkRepeatsAShotOnlyWhenNothingWaits(t *testing.T) {
	link, bench := emulatedLink(t, smallFPGA)
	var want []gpio.TableID
	var last gpio.Queued
	var take seqtest.Take
	for i := range 4 {
		var err error
		take = rollingTake(t, 20, time.Duration(i+1)*time.Millisecond, addrgen.Cues{})
		last, err = link.Queue(take.Table)
		noError(t, err)
		want = append(want, last.First)
	}
	if _, err := link.Queue(take.Table); !errors.Is(err, gpio.ErrQueueFull) {
		t.Errorf("a fifth batch gives the error %v", err)
	}
	noError(t, bench.Wait(10*take.Schedule.Period))
	frames, err := link.Frames()
	noError(t, err)
	var got []gpio.TableID
	for _, f := range frames[:6] {
		got = append(got, f.Table)
	}
	if want = append(want, last.Loop, last.Loop); !slices.Equal(got, want) {
		t.Errorf("the frames have the tables %v, want %v", got, want)
	}
}

func TestLinkTriggersOneFrameAtATime(t *testing.T) {
	link, bench := emulatedLink(t, smallFPGA)
	take := rollingTake(t, 8, 50*time.Microsecond, addrgen.Cues{Triggered: true})
	_, err := link.Queue(take.Table)
	noError(t, err)
	var frames []seqtest.Frame
	for range 3 {
		_, err := link.WaitFrames(t.Context(), 5*time.Millisecond)
		wantError(t, err, "waits for its trigger")
		status, err := link.Status()
		noError(t, err)
		noError(t, bench.Trigger())
		frames = append(frames, seqtest.Frame{Take: take, Start: status.Tick + 10 + take.Schedule.Sensor.Timing().Setup})
		if logged, err := link.WaitFrames(t.Context(), 5*time.Millisecond); len(logged) != 1 || !status.Armed {
			t.Fatalf("a trigger in the state %+v gives the frames %v and the error %v", status, logged, err)
		}
	}
	noError(t, seqtest.Check(bench.Outputs(), frames))
}

func TestLinkChangesEveryExposureOf3040RowsOnAnUP5K(t *testing.T) {
	g := addrgen.Gateware{Clock: 24e6, Memory: 32768, AddressBits: 12, Buses: 1}
	link, bench := emulatedLink(t, g)
	rng := rand.New(rand.NewPCG(1, 2))
	takes := map[gpio.TableID]seqtest.Take{}
	for _, rows := range []int{3040, 3040, 3040, g.RowsByMemory(), g.RowsByMemory()} {
		sensor := testtool.Sensor(4, rows)
		sensor.Clock, sensor.Control, sensor.LineTime = g.Clock, addrgen.SharedBus, 30*time.Microsecond
		exposures := make([]time.Duration, rows)
		for row := range exposures {
			exposures[row] = time.Millisecond + time.Duration(rng.IntN(80e6))
		}
		s := testtool.Compile(t, sensor, "random:1", exposures...)
		table, err := addrgen.Encode(s)
		noError(t, err)
		queued, err := link.Queue(table)
		noError(t, err)
		takes[queued.First], takes[queued.Loop] = seqtest.Take{Schedule: s}, seqtest.Take{Schedule: s}
		noError(t, bench.Wait(4*s.Period))
	}
	noError(t, link.Finish(t.Context(), time.Second))
	logged, err := link.Frames()
	noError(t, err)
	var frames []seqtest.Frame
	for _, f := range logged {
		frames = append(frames, seqtest.AtSync(takes[f.Table], f.Tick))
	}
	noError(t, seqtest.Check(bench.Outputs(), frames))
}

func TestLinkLoadsAProgram(t *testing.T) {
	link, bench := emulatedLink(t, smallFPGA)
	take := rollingTake(t, 100, time.Millisecond, addrgen.Cues{})
	var done, total int
	link.Progress = func(d, of int) { done, total = d, of }
	noError(t, link.Load(take.Table.Program()))
	if want := 2 * len(take.Table.Program().Words); done != want || total != want {
		t.Errorf("progress ends at %d of %d, want %d", done, total, want)
	}
	noError(t, bench.Wait(2*take.Schedule.Period))
	if frames, err := link.Frames(); len(frames) != 2 || frames[0].Table != 0 || frames[1].Table != 1 || frames[1].Tick-frames[0].Tick != take.Schedule.Period {
		t.Errorf("the log is %v, with the error %v", frames, err)
	}

	// Whoever comes next finds it running, and must stop it.
	next, err := gpio.OpenLink(bench)
	noError(t, err)
	_, err = next.Queue(take.Table)
	wantError(t, err, "stop it first")
	noError(t, next.Stop())
	_, err = next.Queue(take.Table)
	noError(t, err)
	_, err = link.Frames()
	wantError(t, err, "another program")
}

func TestLinkRestartsDuringAPulse(t *testing.T) {
	link, bench := emulatedLink(t, smallFPGA)
	sensor := testtool.Sensor(4, 2)
	sensor.LineTime, sensor.SelectTime, sensor.ResetTime = 10*time.Millisecond, 4*time.Millisecond, 4*time.Millisecond
	table, err := addrgen.Encode(testtool.Compile(t, sensor, "rolling", time.Millisecond))
	noError(t, err)
	for range 2 {
		noError(t, link.Load(table.Program()))
		noError(t, bench.Wait(1000))
	}
	if _, err := link.WaitFrames(t.Context(), time.Second); err != nil || bench.Outputs()[1].At-bench.Outputs()[0].At != sensor.Timing().Reset {
		t.Errorf("got the error %v and the outputs %+v", err, bench.Outputs())
	}
}

func TestLinkReportsALogThatOverflowed(t *testing.T) {
	link, bench := emulatedLink(t, smallFPGA)
	take := rollingTake(t, 4, 10*time.Microsecond, addrgen.Cues{})
	_, err := link.Queue(take.Table)
	noError(t, err)
	noError(t, bench.Wait(300*take.Schedule.Period))
	frames, err := link.Frames()
	if !errors.Is(err, gpio.ErrLogOverflow) || len(frames) < 250 {
		t.Fatalf("got %d frames and the error %v", len(frames), err)
	}
	for i, f := range frames[1:] {
		if f.Count != frames[i].Count+1 || f.Tick != frames[i].Tick+take.Schedule.Period {
			t.Fatalf("%+v follows %+v", f, frames[i])
		}
	}
	if _, err := link.Frames(); err != nil {
		t.Errorf("the next read fails too: %v", err)
	}
}

func TestLinkCountsBeyondTheSequencersRegisters(t *testing.T) {
	link, bench := emulatedLink(t, smallFPGA)
	for range 3 { // 48 bits of ticks
		noError(t, bench.Wait(1<<47-1000))
		_, err := link.Status()
		noError(t, err)
	}
	take := rollingTake(t, 1, 10*time.Microsecond, addrgen.Cues{})
	burst := slices.Repeat([]*addrgen.Table{nil}, 400) // 16 bits of table ids
	for range 170 {
		_, err := link.Queue(burst...)
		noError(t, err)
		noError(t, bench.Wait(10000))
	}
	queued, err := link.Queue(take.Table, nil)
	noError(t, err)
	frames, err := link.WaitFrames(t.Context(), time.Second)
	noError(t, err)
	if f := frames[0]; f.Table != queued.First || f.Table < 1<<16 || f.Tick < 1<<48 {
		t.Errorf("table %d is logged as %+v", queued.First, f)
	}
	noError(t, seqtest.Check(bench.Outputs(), []seqtest.Frame{seqtest.AtSync(take, frames[0].Tick)}))
}

func TestLinkStopsWaitingWhenCancelled(t *testing.T) {
	link, _ := emulatedLink(t, smallFPGA)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := link.WaitFrames(ctx, time.Hour); !errors.Is(err, context.Canceled) {
		t.Errorf("got the error %v", err)
	}
}
