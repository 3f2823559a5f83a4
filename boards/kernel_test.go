//go:build vm

package boards_test

import (
	"errors"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/v4l2"
)

// These tests open the devices of scripts/guest/init.

// sure stops the test binary at an error that leaves nothing to test.
func sure[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func ownProfile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "own.toml")
	if err := os.WriteFile(path, []byte("version = 1\n"+text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func openReal(t *testing.T, board string) *camera.Sensor {
	cam := sure(boards.Open(board))
	t.Cleanup(func() { _ = cam.Close() })
	return cam
}

// checkStandIn compares a frame with what testcam's sensors make of its exposure and gain.
func checkStandIn(t *testing.T, f *camera.Frame) {
	const black, nanosecondsPerCount = 64, 20000
	want := min(1020, black+int(float64(f.Schedule.Exposure(0))*f.Gain/nanosecondsPerCount))
	for _, y := range []int{0, f.Raw.Height - 1} {
		row := f.Raw.Row(y)
		for x, count := range row {
			if level := int(row[0]); level < want-1 || level > want+1 || int(count) != level+x%4 {
				t.Errorf("frame %d, %v at gain %g: pixel %d of row %d is %d, want %d", f.Number, f.Schedule.Exposure(0), f.Gain, x, y, count, want+x%4)
				return
			}
		}
	}
}

// mixedBracket changes every control. On arm64 it runs at the sensors' full rate. On arm, which
// unpacks without vectors, the guest's single slow core needs more time for each frame.
func mixedBracket(repeats int) []camera.Shot {
	const ms = time.Millisecond
	shots := []camera.Shot{{Exposure: ms}, {Exposure: 4 * ms, Gain: 2}, {Exposure: 40 * ms}, {Exposure: 2 * ms, Gain: 4}}
	for i := range shots {
		if runtime.GOARCH == "arm" {
			shots[i].FrameTime = time.Duration(300+20*i) * ms
		}
	}
	return slices.Repeat(shots, repeats)
}

func TestVMTwoPiCamerasBracketAtOnce(t *testing.T) {
	var running sync.WaitGroup
	for _, board := range []string{"pi4-imx219", "pi5-imx708"} {
		cam := openReal(t, board)
		// The stand-ins are mounted upside down, and have lines of 20 µs.
		if s := cam.Info().Sensor; s.LineTime != 20*time.Microsecond || s.Mosaic != raster.BGGR || s.MinExposure != 80*time.Microsecond {
			t.Errorf("%s: %+v", board, s)
		}
		running.Go(func() {
			frames, err := cam.Shoot(t.Context(), mixedBracket(3)...)
			if err != nil {
				t.Errorf("%s: %v", board, err)
				return
			}
			for i, f := range frames {
				checkStandIn(t, f)
				if i == 0 {
					continue
				}
				_, before := frames[i-1].Window(0)
				if _, closed := f.Window(0); (closed - before - f.Schedule.FrameTime()).Abs() > time.Millisecond {
					t.Errorf("%s: frame %d came %v after the last, not %v", board, i, closed-before, f.Schedule.FrameTime())
				}
			}
		})
	}
	running.Wait()
	if _, err := boards.Open("pi4-imx219"); !errors.Is(err, syscall.EBUSY) {
		t.Errorf("opening a camera twice: got %v", err)
	}
}

func TestVMLensAndGyroscope(t *testing.T) {
	cam := openReal(t, ownProfile(t, "base = ['pi5-imx708']\n[capture]\ngyro = { name = 'testgyro', axes = '-y x z' }"))
	lens, moved := cam.Lens(), false
	if lens == nil || lens.Focus(5) != nil {
		t.Fatal("no working lens")
	}
	for _, path := range sure(filepath.Glob("/dev/v4l-subdev*")) {
		s := sure(v4l2.OpenSubdevice(path))
		defer s.Close()
		if focus, ok := sure(s.ListControls())[v4l2.FocusAbsolute]; ok && sure(s.Get(focus)) == 445+160 {
			moved = true
		}
	}
	if !moved {
		t.Error("no motor is a third of the way from code 445 to 925")
	}
	f := sure(cam.Shoot(t.Context(), camera.Shot{Exposure: 10 * time.Millisecond}))[0]
	samples, _ := camera.Tag[camera.GyroTag](f)
	if from, _ := f.Span(); len(samples) < 5 || (samples[0].Time-from).Abs() > 10*time.Millisecond {
		t.Fatalf("a frame from %v has the tags %v", from, f.Tags)
	}
	for axis, want := range []float64{0.2, 0.1, 0.3} {
		if got := samples[1].Rate[axis]; math.Abs(got-want) > 1e-9 {
			t.Errorf("axis %d turns at %g rad/s, want %g", axis, got, want)
		}
	}
}

// turnOn sets one of testcam's switches until the test ends.
func turnOn(t *testing.T, name string) {
	parameter := "/sys/module/testcam/parameters/" + name
	if err := os.WriteFile(parameter, []byte("1"), 0); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.WriteFile(parameter, []byte("0"), 0) })
}

func silence(t *testing.T) { turnOn(t, "silent") }

func TestVMBracketWithoutFrameSync(t *testing.T) {
	turnOn(t, "unsynced")
	for _, board := range []string{"pi4-imx219", "pi5-imx708"} {
		for _, f := range sure(openReal(t, board).Shoot(t.Context(), mixedBracket(2)...)) {
			checkStandIn(t, f)
			if _, closed := f.Span(); closed > v4l2.Now() {
				t.Errorf("%s: frame %d ends in the future", board, f.Number)
			}
		}
	}
}

// vivid has no exposure control, so its profile states one.
func vivid(device, more string) string {
	return fmt.Sprintf("base = ['v4l2']\n[sensor]\nsize = '320x180'\nmin-exposure = '3ms'\nmax-exposure = '3ms'\n%s\n[capture]\ndevice = %q\n", more, device)
}

func injectFault(t *testing.T, name string, value int64) {
	d := sure(v4l2.Open("/dev/video0"))
	defer d.Close()
	for _, c := range sure(d.ListControls()) {
		if c.Name == name {
			sure(d.Set(c, value))
			return
		}
	}
	t.Fatalf("vivid has no control %q", name)
}

func TestVMDroppedFramesAreReported(t *testing.T) {
	cam := openReal(t, ownProfile(t, vivid("/dev/video0", "")))
	injectFault(t, "Percentage of Dropped Buffers", 25)
	defer injectFault(t, "Percentage of Dropped Buffers", 0)
	frames, err := cam.Shoot(t.Context(), slices.Repeat([]camera.Shot{{Exposure: 3 * time.Millisecond}}, 60)...)
	valid := slices.DeleteFunc(slices.Clone(frames), func(f *camera.Frame) bool { return f.Err != nil })
	if len(frames) != 60 || !errors.Is(err, camera.ErrDropped) || len(valid) < 25 {
		t.Fatalf("%d frames, %d valid: %v", len(frames), len(valid), err)
	}
	period := valid[0].Schedule.FrameTime()
	for _, f := range valid {
		if late := f.Start - valid[0].Start - time.Duration(f.Number-valid[0].Number)*period; late.Abs() > period/2 {
			t.Errorf("frame %d is %v out of step", f.Number, late)
		}
	}
}

func TestVMBrokenCamerasEndInAnError(t *testing.T) {
	for want, c := range map[string]struct {
		board string
		fault func(*testing.T)
	}{
		"no frame arrived":   {"pi5-imx708", silence},
		"unplugged":          {ownProfile(t, vivid("/dev/video0", "")), func(t *testing.T) { injectFault(t, "Disconnect", 1) }},
		"input/output error": {ownProfile(t, vivid("/dev/video0", "")), func(t *testing.T) { injectFault(t, "Inject Fatal Streaming Error", 1) }},
	} {
		t.Run(want, func(t *testing.T) {
			cam, shot := openReal(t, c.board), camera.Shot{Exposure: 3 * time.Millisecond}
			sure(cam.Shoot(t.Context(), shot))
			c.fault(t)
			if _, err := cam.Shoot(t.Context(), slices.Repeat([]camera.Shot{shot}, 20)...); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestVMPlainDevicesGrantTheirFormat(t *testing.T) {
	for text, want := range map[string]string{
		vivid("/dev/video2", "bits = 12\nmosaic = 'grbg'"):                   "320x180 12 grbg",
		vivid("/dev/video0", "") + "corner = [16, 8]":                        "320x180 8 mono",
		vivid("/dev/video2", "bits = 14\nblack-level = 16"):                  "320x180 16 mono",
		vivid("/dev/video2", "bits = 14\nmosaic = 'rggb'") + "adopt = false": "320x180 14 rggb",
	} {
		cam := openReal(t, ownProfile(t, text))
		raw := sure(cam.Shoot(t.Context(), camera.Shot{Exposure: 3 * time.Millisecond}))[0].Raw
		if got := fmt.Sprintf("%dx%d %d %v", raw.Width, raw.Height, raw.Bits, raw.Mosaic); got != want ||
			int(slices.Max(raw.Pix)) < raw.White()/2 || int(slices.Max(raw.Pix)) > raw.White() || cam.Close() != nil {
			t.Errorf("%s\ngot %s with counts up to %d, want %s", text, got, slices.Max(raw.Pix), want)
		}
	}
}

func TestVMMismatchesAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"base = ['pi5-imx477']":                                 "no imx477 on rp1-cfe",
		"base = ['pi5-imx708']\n[sensor]\nsize = '1536x864'":    "it has 4608x2592 10-bit BGGR; 2304x1296",
		"base = ['pi4-imx219']\n[sensor]\nbits = 12":            "no 12-bit rggb format",
		"base = ['v4l2']\n[capture]\ndevice = '/dev/video2'":    "no exposure control",
		"base = ['v4l2']\n[capture]\ndevice = '/dev/video77'":   "/dev/video77",
		"base = ['pi4-imx219']\n[capture]\ngyro.name = 'other'": `"testgyro"`,
		vivid("/dev/video0", "") + "corner = [9000, 0]":         "cannot crop",
	} {
		if _, err := boards.Open(ownProfile(t, text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot %v, want %q", text, err, want)
		}
	}
}

func TestVMAutomaticModesAreHandedBack(t *testing.T) {
	d := sure(v4l2.Open("/dev/video2"))
	defer d.Close()
	automatic := sure(d.ListControls())[v4l2.AutoGain]
	sure(d.Set(automatic, 1))
	cam := openReal(t, ownProfile(t, vivid("/dev/video2", "")))
	during := sure(d.Get(automatic))
	if err := cam.Close(); err != nil || during != 0 || sure(d.Get(automatic)) != 1 {
		t.Errorf("automatic gain is %d while open and %d after: %v", during, sure(d.Get(automatic)), err)
	}
	defer sure(d.Stream(2)).Close()
	if _, err := boards.Open(ownProfile(t, vivid("/dev/video2", ""))); !errors.Is(err, syscall.EBUSY) {
		t.Errorf("opening a camera that streams: got %v", err)
	}
}

func TestVMRegionIsCutInSoftware(t *testing.T) {
	shot := camera.Shot{Exposure: 2 * time.Millisecond, Region: image.Rect(400, 300, 464, 348)}
	f := sure(openReal(t, "pi4-imx219").Shoot(t.Context(), shot))[0]
	if checkStandIn(t, f); f.Raw.Width != 64 || f.Raw.Height != 48 || len(f.Schedule.Rows) != 48 {
		t.Errorf("got %dx%d pixels", f.Raw.Width, f.Raw.Height)
	}
}
