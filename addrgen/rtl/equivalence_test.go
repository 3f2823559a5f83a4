package rtl_test

import (
	"cmp"
	"math/rand/v2"
	"path/filepath"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/rtl"
	"github.com/rowcam/rowcam/gpio"
	"github.com/rowcam/rowcam/internal/protocol"
	"github.com/rowcam/rowcam/internal/rtlsim"
	"github.com/rowcam/rowcam/internal/seqtest"
	"github.com/rowcam/rowcam/internal/testtool"
)

// needSlow is testtool.Need for tools that take many seconds.
func needSlow(t testing.TB, tools ...string) {
	t.Helper()
	if testing.Short() {
		t.Skipf("%v would take long", tools)
	}
	testtool.Need(t, tools...)
}

// paired runs a test on the Verilog and the emulator together, and fails where they differ.
func paired(t *testing.T, model *rtlsim.Model, seed uint64, test func(*rand.Rand, *rtlsim.Pair) error) {
	t.Helper()
	pair, err := model.StartPair()
	if err != nil {
		t.Fatal(err)
	}
	err = test(rand.New(rand.NewPCG(seed, 0)), pair)
	if err := cmp.Or(pair.Close(), err); err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
}

func verilate(t testing.TB, g addrgen.Gateware) *rtlsim.Model {
	t.Helper()
	needSlow(t, "verilator", "make", "g++")
	model, err := rtlsim.Verilator(t.TempDir(), g)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func TestVerilogEqualsEmulator(t *testing.T) {
	// Small rings, so that they wrap often; one's length is a power of two and the other's is not.
	for name, g := range map[string]addrgen.Gateware{
		"two buses": {Clock: 50e6, Memory: 900, AddressBits: 10, Buses: 2},
		"one bus":   {Clock: 12e6, Memory: 1024, AddressBits: 12, Buses: 1},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			model := verilate(t, g)
			t.Run("shots", func(t *testing.T) {
				for seed := range uint64(4) {
					paired(t, model, seed, func(rng *rand.Rand, p *rtlsim.Pair) error { return seqtest.Session(rng, p, p, 20) })
				}
			})
			t.Run("noisy link", func(t *testing.T) {
				paired(t, model, 0, func(rng *rand.Rand, p *rtlsim.Pair) error {
					noisy := &seqtest.Noisy{Conn: p, Rand: rng}
					defer func() { t.Logf("%d faults", noisy.Faults) }()
					return seqtest.Session(rng, p, noisy, 30)
				})
			})
			t.Run("random words", func(t *testing.T) {
				var faults protocol.Fault
				paired(t, model, 0, func(rng *rand.Rand, p *rtlsim.Pair) (err error) {
					faults, err = seqtest.Scramble(rng, p, 600)
					return err
				})
				if faults != protocol.FaultLate|protocol.FaultCrowded|protocol.FaultCollision {
					t.Errorf("the random words caused only the faults %03b", faults)
				}
			})
		})
	}
}

// changeShots plays a short coded frame with a strobe, another that overlaps it, and one on a trigger.
func changeShots(t *testing.T, p *rtlsim.Pair) error {
	sensor := testtool.Sensor(4, 4)
	sensor.LineTime, sensor.SelectTime, sensor.ResetTime = 2*time.Microsecond, time.Microsecond, 200*time.Nanosecond
	takes := []seqtest.Take{
		{Schedule: testtool.Compile(t, sensor, "staggered:3", time.Microsecond, 5*time.Microsecond), Cues: addrgen.Cues{Strobes: []addrgen.Strobe{{Output: 2, On: 40, Off: 90}}}},
		{Schedule: testtool.Compile(t, sensor, "interlaced:2", 3*time.Microsecond)},
		{Schedule: testtool.Compile(t, sensor, "rolling", 2*time.Microsecond), Cues: addrgen.Cues{Triggered: true}},
	}
	var tables []*addrgen.Table
	for _, take := range takes {
		tables = append(tables, new(addrgen.Table))
		if err := tables[len(tables)-1].Encode(take.Schedule, take.Cues); err != nil {
			return err
		}
	}
	link, err := gpio.OpenLink(p)
	if err != nil {
		return err
	}
	_, err = link.Queue(append(tables, nil)...)
	if err := cmp.Or(err, p.Trigger(), p.Wait(700)); err != nil {
		return err
	}
	logged, err := link.Frames()
	if err != nil || len(logged) != len(takes) {
		t.Fatalf("the log is %v, with the error %v", logged, err)
	}
	var frames []seqtest.Frame
	for _, f := range logged {
		frames = append(frames, seqtest.AtSync(takes[f.Table], f.Tick))
	}
	return seqtest.Check(p.Outputs(), frames)
}

// Icarus has undefined values, so it also shows that no output depends on a register without an initial one.
func TestIcarusEqualsEmulator(t *testing.T) {
	testtool.Need(t, "iverilog")
	t.Parallel()
	model, err := rtlsim.Icarus(t.TempDir(), readReport(t, "icezero").gateware())
	if err != nil {
		t.Fatal(err)
	}
	paired(t, model, 0, func(_ *rand.Rand, p *rtlsim.Pair) error { return changeShots(t, p) })
}

func TestEmbeddedBitstreamEqualsEmulator(t *testing.T) {
	needSlow(t, "iverilog", "iceunpack", "icebox_vlog", "yosys")
	t.Parallel()
	bitstream, errBitstream := rtl.Bitstream("icezero")
	pinFile, errPins := filepath.Abs("boards/icezero.pcf")
	model, err := rtlsim.Netlist(t.TempDir(), readReport(t, "icezero").gateware(), bitstream, pinFile)
	if err := cmp.Or(errBitstream, errPins, err); err != nil {
		t.Fatal(err)
	}
	paired(t, model, 0, func(_ *rand.Rand, p *rtlsim.Pair) error { return changeShots(t, p) })
}
