package rtl_test

import (
	"cmp"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/seqtest"
	"github.com/rowcam/rowcam/internal/testtool"
)

// BenchmarkEmulator plays the same frames on the emulator and, with the IceZero's parameters, in Verilator.
func BenchmarkEmulator(b *testing.B) {
	g := readReport(b, "icezero").gateware()
	s := testtool.Compile(b, testtool.Sensor(4, 400), "staggered:3", time.Millisecond, 2*time.Millisecond, 8*time.Millisecond)
	table, errTable := addrgen.Encode(s)
	sim, errSim := verilate(b, g).Start()
	seq, errSeq := emu.NewSequencer(g)
	if err := cmp.Or(errTable, errSim, errSeq); err != nil {
		b.Fatal(err)
	}
	defer sim.Close()
	words := table.Program().Words
	if err := cmp.Or(seqtest.Start(sim, words), seqtest.Start(seq, words)); err != nil {
		b.Fatal(err)
	}

	// The fastest frame of each is the one that other work on the machine disturbed least.
	verilator, emulator, changes := time.Hour, time.Hour, 0
	for b.Loop() {
		start := time.Now()
		if err := sim.Wait(s.Period); err != nil {
			b.Fatal(err)
		}
		middle := time.Now()
		for range seq.Run(seq.Now() + s.Period) {
			changes++
		}
		verilator, emulator = min(verilator, middle.Sub(start)), min(emulator, time.Since(middle))
	}
	if d := len(sim.Outputs) - changes; d < -10 || d > 10 {
		b.Fatalf("Verilator's pins changed %d times, and the emulator's %d", len(sim.Outputs), changes)
	}
	b.ReportMetric(float64(s.Period)/verilator.Seconds()/1e6, "verilator-MHz")
	b.ReportMetric(float64(s.Period)/emulator.Seconds()/1e6, "emulator-MHz")
	b.ReportMetric(float64(verilator)/float64(emulator), "times-faster")
}
