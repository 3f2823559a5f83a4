package addrgen_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/testtool"
)

// randomExposures returns unrelated exposures from 0.1 to 10 ms, the hardest kind to compile.
func randomExposures(rows int) []time.Duration {
	rng := rand.New(rand.NewPCG(uint64(rows), 0))
	exposures := make([]time.Duration, rows)
	for row := range exposures {
		exposures[row] = 100*time.Microsecond + time.Duration(rng.Int64N(int64(9900*time.Microsecond)))
	}
	return exposures
}

// recompiler returns a function that compiles new exposures to a table each time.
func recompiler(t testing.TB, rows int) func() {
	var (
		compiler addrgen.Compiler
		schedule addrgen.Schedule
		table    addrgen.Table
	)
	const shots = 64
	sensor, exposures, turn := testtool.Sensor(1, rows), randomExposures(rows+shots*97), 0
	recompile := func() {
		turn = (turn + 1) % shots
		if err := compiler.Compile(&schedule, sensor, addrgen.Shot{Exposures: exposures[turn*97:][:rows]}); err != nil {
			t.Fatal(err)
		}
		if err := table.Encode(&schedule, addrgen.Cues{}); err != nil {
			t.Fatal(err)
		}
		table.Words()
	}
	recompile()
	return recompile
}

func TestRecompilingAllocatesNothing(t *testing.T) {
	recompile := recompiler(t, 4096)
	// One run, since AllocsPerRun rounds its mean down.
	if n := testing.AllocsPerRun(1, func() {
		for range 20 {
			recompile()
		}
	}); n != 0 {
		t.Errorf("%v allocations in 20 compilations", n)
	}
}

// BenchmarkCompile shows the growth with the number of rows.
func BenchmarkCompile(b *testing.B) {
	for _, rows := range []int{400, 4000, 40000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			recompile := recompiler(b, rows)
			b.ReportAllocs()
			for b.Loop() {
				recompile()
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(rows)/math.Log2(float64(rows)), "ns/(n·log₂n)")
		})
	}
}

// BenchmarkCompileBesideSort takes turns with sorting as many shuffled event times as a table has.
func BenchmarkCompileBesideSort(b *testing.B) {
	const rows = 4096
	recompile := recompiler(b, rows)
	var events []addrgen.Ticks
	for _, r := range testtool.Compile(b, testtool.Sensor(1, rows), "rolling", randomExposures(rows)...).Rows {
		events = append(events, r.Reset, r.Close)
	}
	var compiling, sorting time.Duration
	b.ReportAllocs()
	for b.Loop() {
		rand.Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
		start := time.Now()
		slices.Sort(events)
		sorted := time.Now()
		recompile()
		sorting, compiling = sorting+sorted.Sub(start), compiling+time.Since(sorted)
	}
	b.ReportMetric(float64(compiling)/float64(b.N), "ns/op")
	b.ReportMetric(float64(compiling)/float64(sorting), "compile/sort")
}
