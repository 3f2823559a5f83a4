package trace_test

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/rowcam/rowcam/addrgen/trace"
	"github.com/rowcam/rowcam/internal/testtool"
)

var (
	megabytes       = flag.Int("megabytes", 1000, "the size of the VCD file that the benchmark verifies")
	sigrokMegabytes = flag.Int("sigrok-megabytes", 100, "the size of the one that sigrok-cli reads")
)

// BenchmarkAgainstSigrok compares the command with sigrok-cli reading the same
// waveforms and discarding them, by the bytes that each gets through in a second of CPU time.
func BenchmarkAgainstSigrok(b *testing.B) {
	testtool.Need(b, "go", "sigrok-cli")
	dir := b.TempDir()
	rowcam, shot, capture := filepath.Join(dir, "rowcam"), filepath.Join(dir, "shot.json"), filepath.Join(dir, "capture.vcd")
	run := func(words ...string) (seconds, peakMB float64) {
		command := exec.Command(words[0], words[1:]...)
		if said, err := command.CombinedOutput(); err != nil {
			b.Fatalf("%v: %v\n%s", words, err, said)
		}
		state := command.ProcessState
		return (state.UserTime() + state.SystemTime()).Seconds(), float64(state.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6
	}
	run("go", "build", "-o", rowcam, "../../cmd/rowcam")

	// Sigrok makes every sample, so short lines with no blanking suit it best.
	sensor := testtool.Sensor(4, 1080)
	sensor.Clock = 10e6
	s := compile(b, sensor, "interlaced:4", 0, ms)
	text, err := s.MarshalJSON()
	if err == nil {
		err = os.WriteFile(shot, text, 0o600)
	}
	if err != nil {
		b.Fatal(err)
	}
	write := func(megabytes int) float64 {
		file, err := os.Create(capture)
		if err != nil {
			b.Fatal(err)
		}
		defer file.Close()
		// Later frames have longer times, so this comes out a little larger than asked.
		if err := trace.WriteVCD(file, s, 1+megabytes*1e6/(len(writeVCD(b, s, 100))/100)); err != nil {
			b.Fatal(err)
		}
		info, err := file.Stat()
		if err != nil {
			b.Fatal(err)
		}
		return float64(info.Size()) / 1e6
	}
	for b.Loop() {
		size := write(*megabytes)
		seconds, peak := run(rowcam, "verify", capture, "--schedule", shot)
		sigrokSize := write(*sigrokMegabytes)
		sigrokSeconds, _ := run("sigrok-cli", "-I", "vcd", "-i", capture, "-O", "null")
		b.ReportMetric(size, "MB")
		b.ReportMetric(peak, "peak-MB")
		b.ReportMetric(size/seconds, "MB/cpu-s")
		b.ReportMetric(sigrokSize/sigrokSeconds, "sigrok-MB/cpu-s")
		b.ReportMetric(size/seconds/(sigrokSize/sigrokSeconds), "times-sigrok")
	}
	b.ReportMetric(0, "ns/op")
}
