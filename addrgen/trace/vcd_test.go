package trace_test

import (
	"bytes"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/trace"
	"github.com/rowcam/rowcam/internal/testtool"
)

func writeVCD(t testing.TB, s *addrgen.Schedule, frames int) []byte {
	t.Helper()
	var vcd bytes.Buffer
	if err := trace.WriteVCD(&vcd, s, frames); err != nil {
		t.Fatal(err)
	}
	return vcd.Bytes()
}

// expectWhole checks that a file passes with every pulse and every address line, to the nanosecond.
func expectWhole(t *testing.T, file []byte, s *addrgen.Schedule, frames int) {
	t.Helper()
	r, err := trace.Verify(bytes.NewReader(file), s, trace.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if r.Verdict != trace.Pass || r.Pulses != int64(2*frames*len(s.Rows)) || r.WorstError > 1 || len(r.Notes) > 0 && len(s.Rows) > 48 {
		t.Errorf("%+v: %v, %v\n%s", s.Sensor, r.Summary(), r.Notes, told(r))
	}
}

func TestWrittenVCDVerifies(t *testing.T) {
	for seed := range uint64(*benches) {
		rng := rand.New(rand.NewPCG(seed, 3))
		s, err := addrgen.Compile(testtool.RandomShot(rng))
		if err != nil {
			t.Fatal(err)
		}
		frames := 1 + rng.IntN(3)
		expectWhole(t, writeVCD(t, s, frames), s, frames)
	}
}

// convert runs commands in a folder that holds the file "in", and returns the file "out".
func convert(t *testing.T, in []byte, commands ...[]string) []byte {
	t.Helper()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "in"), in, 0o600); err != nil {
		t.Fatal(err)
	}
	for _, words := range commands {
		testtool.Need(t, words[0])
		command := exec.Command(words[0], words[1:]...)
		command.Dir = dir
		if said, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%v: %v\n%s", words, err, said)
		}
	}
	out, err := os.ReadFile(filepath.Join(dir, "out"))
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func TestWrittenVCDSurvivesOtherTools(t *testing.T) {
	s := compile(t, testtool.Sensor(4, 96), "random:1", 0, 100*time.Microsecond, ms)
	for name, commands := range map[string][][]string{
		"sigrok session": {{"sigrok-cli", "-I", "vcd", "-i", "in", "-O", "srzip", "-o", "out"}},
		"sigrok VCD":     {{"sigrok-cli", "-I", "vcd", "-i", "in", "-O", "vcd", "-o", "out"}},
		"GTKWave":        {{"vcd2fst", "in", "in.fst"}, {"fst2vcd", "-f", "in.fst", "-o", "out"}},
	} {
		t.Run(name, func(t *testing.T) { expectWhole(t, convert(t, writeVCD(t, s, 2), commands...), s, 2) })
	}
}

func TestVerilogVerifies(t *testing.T) {
	testtool.Need(t, "iverilog", "vvp", "sh")
	s := compile(t, testtool.Sensor(4, 12), "staggered:3", 0, 30*time.Microsecond, 100*time.Microsecond)
	text, err := s.MarshalJSON()
	if err != nil {
		t.Fatal(err)
	}
	script, err := filepath.Abs("../../scripts/rtl-trace")
	if err != nil {
		t.Fatal(err)
	}
	expectWhole(t, convert(t, text, []string{"sh", script, "in", "out"}), s, 1)
}

func BenchmarkVerify(b *testing.B) {
	s := compile(b, testtool.Sensor(4, 1080), "interlaced:4", 0, ms)
	vcd := writeVCD(b, s, 200)
	b.SetBytes(int64(len(vcd)))
	for b.Loop() {
		if r, err := trace.Verify(bytes.NewReader(vcd), s, trace.Options{}); err != nil || r.Verdict != trace.Pass {
			b.Fatal(err)
		}
	}
}
