package addrgen_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/protocol"
	"github.com/rowcam/rowcam/internal/seqtest"
	"github.com/rowcam/rowcam/internal/testtool"
)

func TestEncodeSaysWhatItRefuses(t *testing.T) {
	strobes := func(list ...addrgen.Strobe) func(*addrgen.Schedule, *addrgen.Cues) {
		return func(_ *addrgen.Schedule, c *addrgen.Cues) { c.Strobes = list }
	}
	for text, spoil := range map[string]func(*addrgen.Schedule, *addrgen.Cues){
		"1 to 65536 rows":         func(s *addrgen.Schedule, _ *addrgen.Cues) { s.Rows = nil },
		"no RST and SEL":          func(s *addrgen.Schedule, _ *addrgen.Cues) { s.Sensor.Control = addrgen.OneExposure },
		"frame time of 0":         func(s *addrgen.Schedule, _ *addrgen.Cues) { s.Period = 0 },
		"change the clock":        func(s *addrgen.Schedule, _ *addrgen.Cues) { s.Sensor.SelectTime = time.Second },
		"row 2: slot 1":           func(s *addrgen.Schedule, _ *addrgen.Cues) { s.Rows[2].Slot = 1 },
		"rows 1 and 2 collide":    func(s *addrgen.Schedule, _ *addrgen.Cues) { s.Rows[2].Reset, s.Rows[2].Open = 1100, 1200 },
		"rows 3 and 0 collide":    func(s *addrgen.Schedule, _ *addrgen.Cues) { s.Period = 3100 },
		"shared address bus":      func(s *addrgen.Schedule, _ *addrgen.Cues) { s.Sensor.Control = addrgen.SharedBus },
		"no strobe 4":             strobes(addrgen.Strobe{Output: 4, Off: 10}),
		"before the frame's":      strobes(addrgen.Strobe{On: -50, Off: 10}),
		"not after its start":     strobes(addrgen.Strobe{On: 10, Off: 10}),
		"beyond two frame times":  strobes(addrgen.Strobe{On: 7000, Off: 8000}),
		"7 ticks apart":           strobes(addrgen.Strobe{Off: 100}, addrgen.Strobe{Output: 1, On: 7, Off: 100}),
		"run into the next frame": strobes(addrgen.Strobe{Off: 4000}),
	} {
		s, cues := testtool.Compile(t, testtool.Sensor(4, 4), "rolling", 20*time.Microsecond), addrgen.Cues{}
		table, err := addrgen.Encode(s)
		if err != nil {
			t.Fatal(err)
		}
		spoil(s, &cues)
		if err := table.Encode(s, cues); err == nil || !strings.Contains(err.Error(), text) || table.Rows() != 0 {
			t.Errorf("got the error %v and %d rows, want an idle table and %q", err, table.Rows(), text)
		}
	}
}

// Whatever is done to a schedule, Encode either refuses it or plays it as it stands.
func TestEncodeAcceptsOnlyWhatItCanPlay(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 0))
	accepted := 0
	for range 3000 {
		s := seqtest.RandomTake(rng, seqtest.RandomSensor(rng, roomy)).Schedule
		r, by := &s.Rows[rng.IntN(len(s.Rows))], addrgen.Ticks(rng.IntN(61)-30)
		switch rng.IntN(3) {
		case 0:
			r.Reset, r.Open = r.Reset+by, r.Open+by
		case 1:
			r.Close, r.Done = r.Close+by, r.Done+by
		default:
			s.Period += by
		}
		table, err := addrgen.Encode(s)
		if err != nil {
			continue
		}
		accepted++
		outputs, frames := playBurst(t, slices.Repeat([]seqtest.Take{{Schedule: s, Table: table}}, 3))
		if err := seqtest.Check(outputs, frames); err != nil {
			t.Fatalf("%v\n%+v", err, s)
		}
	}
	if accepted < 300 || accepted > 2700 {
		t.Errorf("%d of 3000 spoilt schedules were accepted", accepted)
	}
}

func TestEncodeRefusesOnlyPulsesThatAreTooClose(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 0))
	for range 2000 {
		s, err := addrgen.Compile(testtool.RandomShot(rng))
		if err != nil {
			t.Fatal(err)
		}
		timing := s.Sensor.Timing()
		short := timing.Setup+min(timing.Reset, timing.Select)+timing.Hold < protocol.MinSpacing
		if _, err := addrgen.Encode(s); err != nil && (!short || !strings.Contains(err.Error(), "use a faster clock")) {
			t.Fatalf("with the timing %+v: %v", timing, err)
		}
	}
}

func shuffledExposures(t testing.TB, rows int) (addrgen.Sensor, addrgen.Shot) {
	t.Helper()
	shot := addrgen.Shot{Exposures: make([]time.Duration, rows)}
	for row, rank := range rand.New(rand.NewPCG(6, 0)).Perm(rows) {
		shot.Exposures[row] = time.Millisecond + time.Duration(rank)*1700*time.Nanosecond
	}
	return testtool.Sensor(4, rows), shot
}

func TestEncodeReusesItsMemory(t *testing.T) {
	s, err := addrgen.Compile(shuffledExposures(t, 4096))
	if err != nil {
		t.Fatal(err)
	}
	var table addrgen.Table
	cues := addrgen.Cues{Strobes: []addrgen.Strobe{{On: 10, Off: 500}}}
	encode := func() {
		if err := table.Encode(s, cues); err != nil {
			t.Fatal(err)
		}
	}
	encode()
	if n := testing.AllocsPerRun(5, encode); n != 0 {
		t.Errorf("encoding again allocates %v times", n)
	}
}

// BenchmarkTable times 4096 distinct exposures beside a sort of as many events as they have.
func BenchmarkTable(b *testing.B) {
	sensor, shot := shuffledExposures(b, 4096)
	var compiler addrgen.Compiler
	var s addrgen.Schedule
	var table addrgen.Table
	var shuffled []int64
	if err := compiler.Compile(&s, sensor, shot); err != nil {
		b.Fatal(err)
	}
	for _, r := range s.Rows {
		shuffled = append(shuffled, int64(r.Reset), int64(r.Close))
	}
	rand.New(rand.NewPCG(7, 0)).Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
	times := slices.Clone(shuffled)

	// The fastest run of each is the one that other work on the machine disturbed least.
	compile, encode, sort := time.Hour, time.Hour, time.Hour
	timed := func(best *time.Duration, work func() error) {
		start := time.Now()
		if err := work(); err != nil {
			b.Fatal(err)
		}
		*best = min(*best, time.Since(start))
	}
	b.ReportAllocs()
	for b.Loop() {
		timed(&compile, func() error { return compiler.Compile(&s, sensor, shot) })
		timed(&encode, func() error { return table.Encode(&s, addrgen.Cues{}) })
		copy(times, shuffled)
		timed(&sort, func() error { slices.Sort(times); return nil })
	}
	b.ReportMetric(float64(encode), "encode-ns")
	b.ReportMetric(float64(encode)/float64(sort), "encode/sort")
	b.ReportMetric(float64(compile+encode)/float64(sort), "both/sort")
}
