package boards

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/rowcam/rowcam/boards/internal/backend"
	"github.com/rowcam/rowcam/boards/internal/doctor"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/internal/units"
)

// Verdict is the outcome of one check.
type Verdict string

// The verdicts. A board works in spite of a warning.
const (
	Passed Verdict = "ok"
	Warned Verdict = "warning"
	Failed Verdict = "failed"
)

// Finding is one check of a board.
type Finding struct {
	Check   string  `json:"check"`
	Verdict Verdict `json:"verdict"`
	Detail  string  `json:"detail"`
	Remedy  string  `json:"remedy,omitempty"`
}

// Checkup says what Diagnose should do.
type Checkup struct {
	Emulate bool // examine a model of the board
	// Delays measures the sensor's control delays, which takes about 20 s and a still, steadily lit scene.
	Delays bool
}

// Diagnose examines a board from its devices up to a short capture. It skips the checks that a failure makes pointless.
func (p *Profile) Diagnose(ctx context.Context, c Checkup) iter.Seq[Finding] {
	return func(yield func(Finding) bool) {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		e := &exam{Profile: p, system: doctor.Examine(os.DirFS("/")), report: func(f Finding) {
			if ctx.Err() == nil && !yield(f) {
				cancel()
			}
		}}
		open := e.checkHardware
		if c.Emulate || p.Imaginary() {
			open = e.checkModel
		} else if runtime.GOOS != "linux" {
			e.fail("system", errNotLinux, "run this on the board")
			return
		}
		if config, ok := open(); ok {
			e.checkTiming(config)
			if c.Delays {
				e.checkDelays(ctx, config)
			}
			e.checkFrames(ctx, config)
		}
	}
}

// exam is one run of Diagnose.
type exam struct {
	*Profile
	system *doctor.System
	report func(Finding)
}

func (e *exam) pass(check, format string, args ...any) {
	e.report(Finding{check, Passed, fmt.Sprintf(format, args...), ""})
}

func (e *exam) warn(check, detail, remedy string) { e.report(Finding{check, Warned, detail, remedy}) }

// fail reports an error, with the given remedy unless the error has a better one.
func (e *exam) fail(check string, err error, remedy string) {
	if errors.Is(err, backend.ErrSilent) {
		remedy = cableRemedy
	}
	e.report(Finding{check, Failed, err.Error(), cmp.Or(e.system.Remedy(err), remedy)})
}

const cableRemedy = "with the power off, seat the camera's cable again at both ends; dmesg may tell more"

func (e *exam) checkModel() (backend.Config, bool) {
	config, _, err := e.model(Emulation{})
	if err != nil {
		e.fail("camera", err, "correct the profile")
		return config, false
	}
	e.pass("camera", "a model of %s; no hardware is examined", e.Name)
	if config.Link != nil && !e.checkLink(config.Link) {
		return config, false
	}
	return config, true
}

func (e *exam) checkTiming(config backend.Config) {
	s := &config.Sensor
	e.pass("format", "%dx%d, %d bits, %v, black level %d", s.Width, s.Height, s.Bits, s.Mosaic, s.BlackLevel)
	line, stated := units.FormatDuration(s.LineTime), units.FormatDuration(e.Sensor.LineTime)
	switch {
	case s.Control.Pulsed():
	case config.FreeRunning:
		e.warn("timing", "the driver does not tell its line time, so row times rest on "+line,
			"measure it with rowcam meter timing, and put line-time in the profile")
	case s.LineTime != e.Sensor.LineTime:
		e.pass("timing", "a line takes %s by the driver, which is used in place of the profile's %s", line, stated)
	default:
		e.pass("timing", "a line takes %s", line)
	}
	if config.NoFrameSync {
		e.warn("frame sync", "the driver reports no frame starts, so each change of settings costs a frame",
			"use a receiver whose driver sends V4L2_EVENT_FRAME_SYNC")
	}
}

func (e *exam) checkDelays(ctx context.Context, config backend.Config) {
	if config.Link != nil || config.Registers == nil {
		e.pass("delays", "none to measure: the exposure is fixed, or the sequencer's log vouches for it")
		return
	}
	measured, err := doctor.Delays(ctx, config)
	if err != nil {
		e.fail("delays", err, "aim the camera at a still, plain surface in daylight or another light that does not flicker")
		return
	}
	var keys []string
	right := true
	for _, control := range []backend.Control{backend.Exposure, backend.Gain, backend.FrameTime} {
		if measured[control] != 0 {
			keys = append(keys, fmt.Sprintf("%s = %d", strings.ReplaceAll(control.String(), " ", "-"), measured[control]))
			right = right && measured[control] == config.Delays[control]
		}
	}
	found := strings.Join(keys, ", ")
	if right {
		e.pass("delays", "measured %s frames, as in the profile", found)
		return
	}
	e.fail("delays", fmt.Errorf("measured %s frames, unlike the profile, so frames may be mislabelled", found),
		fmt.Sprintf("put delays = { %s } under [capture] in a profile of your own", found))
}

// checkFrames takes a bracket through the whole pipeline, and closes the camera.
func (e *exam) checkFrames(ctx context.Context, config backend.Config) {
	const count = 8
	s := &config.Sensor
	var shots []camera.Shot
	for i := range count {
		exposure := time.Millisecond << (2 * (i % 2))
		shots = append(shots, camera.Shot{Exposure: max(min(exposure, cmp.Or(s.MaxExposure, exposure)), s.MinExposure)})
	}
	if config.SetWindow != nil {
		// Measuring the delays may have left a window set.
		if err := config.SetWindow(backend.Whole(s)); err != nil {
			e.fail("frames", errors.Join(err, config.Port.Close()), "")
			return
		}
	}
	cam := camera.New(backend.New(config))
	frames, err := cam.Shoot(ctx, shots...)
	err = cmp.Or(err, cam.Close())
	valid := slices.DeleteFunc(frames, func(f *camera.Frame) bool { return f == nil || f.Err != nil })
	switch {
	case errors.Is(err, camera.ErrLate) || errors.Is(err, camera.ErrDropped) || errors.Is(err, camera.ErrUnmatched):
		e.fail("frames", fmt.Errorf("%d of %d are valid: %w", len(valid), count, err),
			"the board may be too slow: stop other work, or use a smaller size, a longer frame time or a 64-bit system; "+
				"if it persists, check the cable and measure the delays")
	case err != nil:
		e.fail("frames", err, "check the profile against the sensor; dmesg may tell more")
	default:
		first, last := valid[0], valid[count-1]
		_, from := first.Window(0)
		_, to := last.Window(0)
		e.pass("frames", "%d of %[1]d are valid, at %.1f a second; the mean is %.0f%% of white in %s", count,
			(count-1)/(to-from).Seconds(), 100*max(0, doctor.Level(last.Raw, s)), units.FormatDuration(last.Shot.Exposure))
	}
}
