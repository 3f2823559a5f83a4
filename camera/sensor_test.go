package camera_test

import (
	"context"
	"errors"
	"image"
	"math"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/raster"
)

const ms = time.Millisecond

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// small returns a board's model, cut down to 64×48 pixels.
func small(t testing.TB, board string, e boards.Emulation) *camera.Sensor {
	t.Helper()
	p, err := boards.Load(board)
	must(t, err)
	must(t, p.Override(map[string]string{"size": "64x48", "line-time": "20us"}))
	cam, err := p.Emulate(e)
	must(t, err)
	t.Cleanup(func() { must(t, cam.Close()) })
	return cam
}

// each calls see for the next n frames.
func each(t testing.TB, cam *camera.Sensor, n int, see func(*camera.Frame)) {
	t.Helper()
	for f, err := range cam.Frames(t.Context()) {
		if err != nil {
			t.Error(err)
			return
		}
		see(f)
		if n--; n == 0 {
			return
		}
	}
}

func TestBadShotsAreRefusedWhole(t *testing.T) {
	cam := small(t, "pi4-imx219", boards.Emulation{})
	good := camera.Shot{ID: 1, Exposure: ms}
	do := func() error { return nil }
	for want, shot := range map[string]camera.Shot{
		"not positive":        {},
		"pi4-imx219 has one":  {RowExposures: []time.Duration{ms, 2 * ms}},
		"gain 100 is outside": {Exposure: ms, Gain: 100},
		"gain NaN":            {Exposure: ms, Gain: math.NaN()},
		"too short":           {Exposure: 10 * ms, FrameTime: ms},
		"reaches outside":     {Exposure: ms, Region: image.Rect(0, 0, 65, 10)},
		"smaller than":        {Exposure: ms, Region: image.Rect(1, 1, 2, 2)},
		"binning goes":        {Exposure: ms, Bin: -1},
		"does nothing":        {Exposure: ms, Actions: []camera.Action{{}}},
		"after the exposure":  {Exposure: ms, Actions: []camera.Action{{Offset: time.Second, Do: do}}},
		"no strobe pin":       {Exposure: ms, Actions: []camera.Action{{Strobe: ms}}},
		"flash's range":       {Exposure: ms, Actions: []camera.Action{cam.Flash().FirstCurtain(time.Hour)}},
		"cannot focus":        {Exposure: ms, Actions: []camera.Action{cam.Lens().Move(99)}},
		"has no flash":        {Exposure: ms, Actions: []camera.Action{(*camera.Flash)(nil).SecondCurtain(ms)}},
		"has no focus motor":  {Exposure: ms, Actions: []camera.Action{(*camera.Lens)(nil).Move(1)}},
	} {
		if err := cam.Capture(good, shot); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "shot 1: ") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	must(t, cam.Capture(camera.Shot{ID: 2, Exposure: ms}))
	each(t, cam, 1, func(f *camera.Frame) {
		if f.Shot.ID != 2 {
			t.Error("part of a refused burst was taken")
		}
	})
}

func TestFrameSaysWhatWasAchieved(t *testing.T) {
	cam := small(t, "pi4-imx219", boards.Emulation{})
	exposures := []time.Duration{1234 * time.Microsecond}
	must(t, cam.Capture(camera.Shot{RowExposures: exposures, Gain: 3}))
	exposures[0] = 0 // the camera has its own copy
	each(t, cam, 1, func(f *camera.Frame) {
		// The IMX219 counts whole lines, and its gain is 256/(256 − code).
		if f.Shot.RowExposures[0] != 1234*time.Microsecond || f.Schedule.Exposure(0) != 1240*time.Microsecond || f.Gain != 256.0/85 {
			t.Errorf("asked %v, achieved %v at gain %v", f.Shot.RowExposures, f.Schedule.Exposure(0), f.Gain)
		}
		path := filepath.Join(t.TempDir(), "frame.dng")
		must(t, f.Save(path))
		raw, err := raster.ReadRaw(path)
		must(t, err)
		var stored addrgen.Schedule
		must(t, stored.UnmarshalJSON(raw.Meta))
		if !slices.Equal(raw.Pix, f.Raw.Pix) || !slices.Equal(stored.Rows, f.Schedule.Rows) {
			t.Error("the file differs from the frame")
		}
		if f.Release(); f.Save(path) == nil {
			t.Error("a released frame was saved")
		}
	})
}

func TestStreamingReusesOneBuffer(t *testing.T) {
	cam := small(t, "emu", boards.Emulation{})
	must(t, cam.Stream(camera.Shot{Exposure: ms}, camera.Shot{Exposure: 2 * ms}))
	buffers := map[*uint16]int{}
	var kept, lent *camera.Frame
	each(t, cam, 100, func(f *camera.Frame) {
		buffers[&f.Raw.Pix[0]]++
		switch f.Number {
		case 0:
			kept = f.Keep()
		case 1:
			lent = f
		}
	})
	if len(buffers) != 2 || buffers[&kept.Raw.Pix[0]] != 1 || lent.Raw != nil {
		t.Errorf("100 frames, one of them kept, used buffers %v", buffers)
	}
}

func TestFramesThatNobodyTakesAreBounded(t *testing.T) {
	cam := small(t, "emu", boards.Emulation{})
	shot := camera.Shot{Exposure: ms}
	must(t, cam.Capture(slices.Repeat([]camera.Shot{shot}, 50)...))
	_, err := cam.Shoot(t.Context(), shot)
	must(t, err)
	each(t, cam, 50, func(f *camera.Frame) {
		if overrun := errors.Is(f.Err, camera.ErrOverrun); overrun != (f.Number >= 16) || overrun != (f.Raw == nil) {
			t.Errorf("frame %d: %v", f.Number, f.Err)
		}
	})
}

func TestFailedActionSpoilsItsFrameOnly(t *testing.T) {
	cam := small(t, "emu", boards.Emulation{})
	jammed := errors.New("jammed")
	frames, err := cam.Shoot(t.Context(), camera.Shot{Exposure: ms, Actions: []camera.Action{{Do: func() error { return jammed }}}}, camera.Shot{Exposure: ms})
	if !errors.Is(err, jammed) || len(frames) != 2 || frames[0].Raw != nil || frames[1].Err != nil {
		t.Errorf("got %d frames and %v", len(frames), err)
	}
}

func TestVirtualTimeRepeatsExactly(t *testing.T) {
	run := func(seed uint64) (pix []uint16) {
		cam := small(t, "emu", boards.Emulation{Seed: seed, Shake: 2})
		must(t, cam.Stream(camera.Shot{Exposure: ms / 10}))
		each(t, cam, 12, func(f *camera.Frame) {
			pix = append(pix, f.Raw.Pix...)
			must(t, cam.Stream(cam.Meter(f, 10*ms)))
		})
		return pix
	}
	if first := run(1); !slices.Equal(first, run(1)) || slices.Equal(first, run(2)) {
		t.Error("the frames do not follow from the seed")
	}
}

func TestTwoCamerasRunAtOnceAndLeaveNothingBehind(t *testing.T) {
	before := runtime.NumGoroutine()
	for _, realTime := range []bool{false, true} {
		var wg sync.WaitGroup
		var cams []*camera.Sensor
		for _, board := range []string{"emu", "pi5-imx477"} {
			cam := small(t, board, boards.Emulation{RealTime: realTime})
			cams = append(cams, cam)
			must(t, cam.Stream(camera.Shot{ID: 1, Exposure: ms, FrameTime: 10 * ms}))
			wg.Go(func() {
				each(t, cam, 20, func(f *camera.Frame) {
					if f.Shot.ID != 1 {
						t.Errorf("%s: the viewfinder got shot %d", board, f.Shot.ID)
					}
				})
			})
			wg.Go(func() {
				frames, err := cam.Shoot(t.Context(), camera.Shot{ID: 2, Exposure: 2 * ms}, camera.Shot{ID: 3, Exposure: 3 * ms})
				if err != nil || frames[0].Shot.ID != 2 || frames[1].Number != frames[0].Number+1 {
					t.Errorf("%s: the burst was broken (%v)", board, err)
				}
			})
		}
		wg.Wait()
		for _, cam := range cams {
			must(t, cam.Close())
		}
	}
	for wait := ms; runtime.NumGoroutine() > before; wait *= 2 {
		if time.Sleep(wait); wait > 5*time.Second {
			t.Fatalf("%d goroutines, from %d", runtime.NumGoroutine(), before)
		}
	}
}

func TestWaitingEndsWithContextOrClose(t *testing.T) {
	for _, realTime := range []bool{false, true} {
		cam := small(t, "emu", boards.Emulation{RealTime: realTime})
		ctx, cancel := context.WithTimeout(t.Context(), 5*ms)
		for _, err := range cam.Frames(ctx) {
			if !errors.Is(err, context.DeadlineExceeded) {
				t.Errorf("got %v", err)
			}
		}
		cancel()

		must(t, cam.Capture(camera.Shot{Exposure: time.Minute}))
		must(t, cam.Close())
		var errs []error
		for f, err := range cam.Frames(t.Context()) {
			if err == nil {
				err = f.Err
			}
			errs = append(errs, err)
		}
		if errs = append(errs, cam.Stream(camera.Shot{Exposure: ms})); !slices.Equal(errs, slices.Repeat([]error{camera.ErrClosed}, 3)) {
			t.Errorf("the unfinished frame, the loop and a new shot ended in %v", errs)
		}
	}
}

func TestEventsCountWhatTheyMiss(t *testing.T) {
	cam := small(t, "emu", boards.Emulation{})
	shutter := camera.Button{Name: "shutter", Pressed: true}
	for range 70 {
		cam.Post(shutter)
	}
	if first := <-cam.Events(); first.What != shutter || first.Missed != 0 {
		t.Errorf("got %+v", first)
	}
	cam.Post(shutter)
	must(t, cam.Close())
	cam.Post(shutter)
	total := 1
	for event := range cam.Events() {
		total += 1 + event.Missed
	}
	if total != 71 {
		t.Errorf("%d of 71 events are accounted for", total)
	}
}
