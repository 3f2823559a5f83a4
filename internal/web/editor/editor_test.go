package editor

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/testtool"
	"github.com/rowcam/rowcam/internal/units"
	"github.com/rowcam/rowcam/raster"
)

// The tests that run real commands are in cmd/rowcam.

func TestSchemesThatNameAFileOrExceedALimitAreRefused(t *testing.T) {
	table := filepath.Join(t.TempDir(), "rows.csv")
	if err := os.WriteFile(table, []byte("row,exposure\n0,1ms\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	for says, schemes := range map[string][]Scheme{
		"only the command line reads files": {{Readout: table}, {Readout: "motion:" + table}, {Readout: "coded.json"}, {Readout: "random:" + table}},
		"is not a time":                     {{Exposure: table}, {Exposure: "1ms," + table}, {}, {Exposure: "1ms", Ordinary: table}, {Exposure: table, Meter: "rows"}},
		"minus sign":                        {{Mosaic: "--board=" + table}, {Speed: " -o"}},
		"control character":                 {{Wiring: "rows\nrowcam"}, {Size: "2x\x002"}},
		"unknown decoder":                   {{Exposure: "1ms", Decode: "plain " + table}},
		"unknown meter":                     {{Exposure: "1ms", Meter: "timing"}},
		"1280 pixels a side":                {{Exposure: "1ms", Size: "2x1282"}},
		"pixels per millisecond":            {{Exposure: "1ms", Pan: "NaN"}, {Exposure: "1ms", Pan: "101"}},
		"the limit is 1000":                 {{Exposure: strings.Repeat("1ms,", 250) + "1ms"}},
	} {
		for _, s := range schemes {
			if _, err := New("no-rowcam", nil).Run(t.Context(), s); err == nil || !strings.Contains(err.Error(), says) {
				t.Errorf("%+v: got %v, want %q", s, err, says)
			}
		}
	}
}

// FuzzScheme checks the condition on which the commands leave files alone: that the text parses, on any sensor.
func FuzzScheme(f *testing.F) {
	f.Add("staggered:3", "1ms, 2ms", "1/250", "64x48", uint16(47))
	f.Add("motion:a.csv", "a.csv", "", "", uint16(0))
	f.Add(" Random:7 ", "20 µs", "", "1280×2", uint16(1))
	f.Fuzz(func(t *testing.T, readout, exposure, ordinary, size string, rows uint16) {
		p, err := Scheme{Readout: readout, Exposure: exposure, Ordinary: ordinary, Size: size}.plan()
		if err != nil {
			return
		}
		sensor := addrgen.Sensor{Width: 4, Height: 1 + int(rows)%longestSide, Bits: 12, Mosaic: raster.RGGB}
		if _, err := addrgen.ParseOrder(p.Readout, sensor); p.Readout != "" && err != nil || strings.HasPrefix(p.Readout, "motion:") {
			t.Errorf("the readout %q got through", p.Readout)
		}
		for item := range strings.SplitSeq(p.Exposure+","+p.Ordinary, ",") {
			if _, err := units.ParseDuration(item); err != nil {
				t.Errorf("the exposure %q got through", item)
			}
		}
	})
}

func TestAShellReadsACommandLineAsItWasRun(t *testing.T) {
	testtool.Need(t, "sh")
	args := []string{"a-%d.dng", "", "1 ms, 2µs", "it's", `"$HOME"`, "`pwd`", "a;b", "*", "~", "#", `\`, "a\nb"}
	shell := exec.Command("sh", "-c", `rowcam() { printf '%s|' "$@"; }; `+commandLine(args))
	shell.Dir = t.TempDir()
	out, err := shell.Output()
	if got := strings.Split(string(out), "|"); err != nil || !slices.Equal(got, append(args, "")) {
		t.Errorf("got %q: %v", got, err)
	}
}

func TestARunWaitsItsTurnAndCanGiveUp(t *testing.T) {
	e := New(filepath.Join(t.TempDir(), "no-rowcam"), nil)
	outcome := func(ctx context.Context) (last Event) {
		events, err := e.Run(ctx, Scheme{Exposure: "1ms"})
		if err != nil {
			t.Fatal(err)
		}
		for event := range events {
			last = event
		}
		return last
	}
	e.turn <- struct{}{}
	gone, cancel := context.WithCancel(t.Context())
	cancel()
	if last := outcome(gone); last.Error != context.Canceled.Error() {
		t.Errorf("behind another run: %+v", last)
	}
	<-e.turn
	for range 2 {
		if last := outcome(t.Context()); !strings.Contains(last.Error, "no-rowcam") {
			t.Errorf("without the program: %+v", last)
		}
	}
}
