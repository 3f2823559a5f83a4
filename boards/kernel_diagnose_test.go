//go:build vm

package boards_test

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/rowcam/rowcam/boards"
)

func diagnose(t *testing.T, board string, delays bool) (report string) {
	for f := range sure(boards.Load(board)).Diagnose(t.Context(), boards.Checkup{Delays: delays}) {
		if report += fmt.Sprintln(f.Verdict, f.Check+":", f.Detail, f.Remedy); f.Verdict != boards.Passed && f.Remedy == "" {
			t.Errorf("%+v has no remedy", f)
		}
	}
	return report
}

func expectLines(t *testing.T, report string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(report, want) {
			t.Errorf("%q is not in:\n%s", want, report)
		}
	}
}

func TestVMDoctorMeasuresDelays(t *testing.T) {
	expectLines(t, diagnose(t, ownProfile(t, "base = ['pi4-imx219']\n[capture]\ndelays.gain = 2\ngyro.name = 'testgyro'"), true),
		"failed delays", "delays = { exposure = 2, gain = 1, frame-time = 2 }", "ok gyroscope", "20us by the driver")
}

func TestVMDoctorFindsFaults(t *testing.T) {
	if got := boards.Detect(); !slices.Equal(got, []string{"pi4-imx219", "pi5-imx708"}) {
		t.Errorf("detected %v", got)
	}
	report := diagnose(t, "pi5-imx708", false)
	if expectLines(t, report, "ok lens"); runtime.GOARCH == "arm64" { // see mixedBracket
		expectLines(t, report, "ok frames: 8 of 8 are valid, at 37.4 a second")
	}
	expectLines(t, diagnose(t, "pi5-ov5647", false), "failed camera", "use --board pi4-imx219 or pi5-imx708")
	expectLines(t, diagnose(t, ownProfile(t, vivid("/dev/video2", "")), false), "warning timing", "warning frame sync", "ok frames")
	expectLines(t, diagnose(t, ownProfile(t, strings.Replace(codedBoard, "spidev0.0", "spidev1.0", 1)), false), "failed link", "enable the SPI bus")

	busy := openReal(t, "pi4-imx219")
	expectLines(t, diagnose(t, "pi4-imx219", false), "another program", "fuser")
	if err := busy.Close(); err != nil {
		t.Error(err)
	}
	silence(t)
	expectLines(t, diagnose(t, "pi4-imx219", false), "failed frames", "seat the camera's cable")
}

func TestVMDoctorExplainsPermissions(t *testing.T) {
	const nobody = 65534
	profile := sure(boards.Load("pi4-imx219"))
	if err := syscall.Seteuid(nobody); err != nil {
		t.Fatal(err)
	}
	findings := slices.Collect(profile.Diagnose(t.Context(), boards.Checkup{}))
	if err := syscall.Seteuid(0); err != nil {
		t.Fatal(err)
	}
	expectLines(t, fmt.Sprint(findings), "permissions failed open /dev/media", "udev rule")
}
