package addrgen_test

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/protocol"
	"github.com/rowcam/rowcam/internal/seqtest"
)

var roomy = addrgen.Gateware{Clock: 50e6, Memory: 1 << 12}

// playBurst plays one frame of each take, from cold to idle, and says where the delays put them.
func playBurst(t *testing.T, takes []seqtest.Take) ([]emu.Outputs, []seqtest.Frame) {
	t.Helper()
	var tables []*addrgen.Table
	for _, take := range takes {
		tables = append(tables, take.Table)
	}
	words, delays := addrgen.Batch(nil, append(tables, nil)...)
	seq, err := emu.NewSequencer(roomy)
	if err != nil {
		t.Fatal(err)
	}
	if err := seqtest.Start(seq, words); err != nil {
		t.Fatal(err)
	}

	var frames []seqtest.Frame
	now := addrgen.Ticks(1 + protocol.Latency)
	for i, take := range takes {
		now += delays[i]
		frames = append(frames, seqtest.Frame{Take: take, Start: now + take.Schedule.Sensor.Timing().Setup})
		now += take.Schedule.Period
	}
	return slices.Collect(seq.Run(now + delays[len(takes)] + 10000)), frames
}

func TestBridgesKeepEveryFrameWhole(t *testing.T) {
	for seed := range uint64(1500) {
		rng := rand.New(rand.NewPCG(seed, 0))
		sensor := seqtest.RandomSensor(rng, roomy)
		var takes []seqtest.Take
		for i := range 5 {
			switch rng.IntN(8) {
			case 0:
				sensor = seqtest.RandomSensor(rng, roomy)
			case 1, 2:
				if i > 0 {
					takes = append(takes, takes[rng.IntN(i)])
					continue
				}
			}
			takes = append(takes, seqtest.RandomTake(rng, sensor))
		}
		if err := seqtest.Check(playBurst(t, takes)); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
}

// clash is the plain twin of the bridge's search: it holds every row of a against every row of b.
func clash(a, b *addrgen.Schedule, start addrgen.Ticks) bool {
	t := a.Sensor.Timing()
	meet := func(rise1, fall1, rise2, fall2 addrgen.Ticks) bool {
		return rise1-t.Setup < start+fall2+t.Hold && start+rise2-t.Setup < fall1+t.Hold
	}
	for i, x := range a.Rows {
		for j, y := range b.Rows {
			if i == j && start+y.Reset < x.Done || start+y.Close < x.Close+t.Line || meet(x.Reset, x.Open, y.Reset, y.Open) ||
				a.Sensor.Control == addrgen.SharedBus && (meet(x.Reset, x.Open, y.Close, y.Done) || meet(x.Close, x.Done, y.Reset, y.Open)) {
				return true
			}
		}
	}
	return false
}

func TestBridgeDelayIsTheLeast(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 0))
	plainTake := func(sensor addrgen.Sensor) (*addrgen.Schedule, *addrgen.Table) {
		s := seqtest.RandomTake(rng, sensor).Schedule
		table, err := addrgen.Encode(s)
		if err != nil {
			t.Fatal(err)
		}
		return s, table
	}
	for range 300 {
		sensor := seqtest.RandomSensor(rng, roomy)
		a, from := plainTake(sensor)
		b, to := plainTake(sensor)
		var want addrgen.Ticks
		for clash(a, b, a.Period+want) {
			want++
		}
		words, delay := bridge(from, to)
		if delay != want {
			t.Fatalf("the delay is %d, want %d", delay, want)
		}
		if need := len(from.Words()) + len(words) + len(to.Words()); (addrgen.Gateware{Memory: need + 1}).RowsByMemory() > sensor.Height {
			t.Fatalf("%d rows take %d words, more than RowsByMemory allows for", sensor.Height, need)
		}
		if words, delay := bridge(from, from); delay != 0 || !slices.Equal(words[:len(words)-1], from.Words()[:len(words)-1]) {
			t.Fatalf("the bridge from a table to itself is not that table; its delay is %d", delay)
		}
	}
}

// bridge returns a batch of one table without its loop.
func bridge(from, to *addrgen.Table) ([]uint32, addrgen.Ticks) {
	words, delays := addrgen.Batch(from, to)
	return words[:len(words)-len(to.Words())], delays[0]
}

// BenchmarkBridge bridges between two shots of 4096 rows, in which each row has an exposure of its own.
func BenchmarkBridge(b *testing.B) {
	for _, control := range []addrgen.Control{addrgen.TwoPointers, addrgen.SharedBus} {
		var tables [2]addrgen.Table
		sensor, shot := shuffledExposures(b, 4096)
		sensor.Control = control
		for i := range tables {
			slices.Reverse(shot.Exposures)
			s, err := addrgen.Compile(sensor, shot)
			if err := cmp.Or(err, tables[i].Encode(s, addrgen.Cues{})); err != nil {
				b.Fatal(err)
			}
		}
		b.Run(string(control), func(b *testing.B) {
			for b.Loop() {
				bridge(&tables[0], &tables[1])
			}
		})
	}
}
