package live_test

import (
	"bytes"
	"context"
	"errors"
	"image/jpeg"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/camera/modes"
	"github.com/rowcam/rowcam/internal/units"
	"github.com/rowcam/rowcam/internal/web/live"
)

// rig runs a small emulated camera, which can be unplugged.
type rig struct {
	*live.Camera
	t         *testing.T
	ctx       context.Context
	sensor    atomic.Pointer[camera.Sensor] // the last that was opened
	unplugged atomic.Bool
	reports   atomic.Int64
}

func start(t *testing.T, e boards.Emulation, linger time.Duration) *rig {
	t.Parallel()
	profile, err := boards.Load("emu")
	must(t, err)
	must(t, profile.Override(map[string]string{"size": "128x96"}))
	ctx, stop := context.WithTimeout(context.Background(), 2*time.Minute)
	r := &rig{t: t, ctx: ctx}
	e.RealTime = true
	r.Camera, err = live.New(func() (*camera.Sensor, error) {
		if r.unplugged.Load() {
			return nil, errors.New("no such device")
		}
		cam, err := profile.Emulate(e)
		r.sensor.Store(cam)
		return cam, err
	})
	must(t, err)
	r.Linger, r.Retry = linger, 10*time.Millisecond
	var running sync.WaitGroup
	running.Go(func() { r.Run(ctx, func(error) { r.reports.Add(1) }) })
	t.Cleanup(func() {
		stop()
		running.Wait()
	})
	return r
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (r *rig) watchUntil(holds func(live.Snapshot) bool) (s live.Snapshot) {
	r.t.Helper()
	for s = r.Latest(); !holds(s); {
		var err error
		if s, err = r.Next(r.ctx, s.Serial); err != nil {
			r.t.Fatalf("%v, at %+v", err, s)
		}
	}
	return s
}

func hasPicture(s live.Snapshot) bool { return s.Picture != nil }

func (r *rig) awaitSleep() {
	for r.Latest().Running || r.sensor.Load().Stream() == nil {
		must(r.t, r.ctx.Err())
		time.Sleep(50 * time.Millisecond)
	}
}

func TestEveryModeShowsAndShoots(t *testing.T) {
	r := start(t, boards.Emulation{}, time.Hour)
	for _, mode := range r.Facts.Modes {
		must(t, r.Set(r.ctx, live.Settings{Mode: mode.Name}))
		must(t, r.Shoot(r.ctx, func(photo *modes.Photo, name string) error {
			if name != mode.Name || len(photo.Frames) == 0 {
				t.Errorf("%s gives a photograph of %s, with %d frames", mode.Name, name, len(photo.Frames))
			}
			return nil
		}))
		since := r.Latest().Serial
		s := r.watchUntil(func(s live.Snapshot) bool { return hasPicture(s) && s.Picture.Serial > since })
		_, err := jpeg.Decode(bytes.NewReader(s.Picture.JPEG))
		must(t, err)
	}
	if n := r.reports.Load(); n > 0 {
		t.Errorf("the camera stopped %d times", n)
	}
}

func TestTheCameraClosesWhenUnwatchedAndWakesAsItWasLeft(t *testing.T) {
	r := start(t, boards.Emulation{Subject: 4}, 0)
	must(t, r.Set(r.ctx, live.Settings{Mode: "plain", Exposure: units.Duration(3 * time.Millisecond), Gain: 1}))
	focus, err := r.Focus(r.ctx)
	must(t, err)
	if focus < 2 || focus > 6 {
		t.Errorf("focused at %v dioptres", focus)
	}
	r.awaitSleep()
	asleep := r.Latest()
	if asleep.Picture != nil || asleep.FrameRate != 0 || asleep.Frames == 0 {
		t.Errorf("asleep, the status is %+v", asleep)
	}
	r.watchUntil(func(s live.Snapshot) bool {
		return hasPicture(s) && s.Picture.Shortest == 3*time.Millisecond && s.Picture.Dioptres == float64(focus) && s.Frames > asleep.Frames
	})
}

func TestAPhotographWaitsForTheMeter(t *testing.T) {
	// The meter starts at a few milliseconds, which is far too long for this scene.
	r := start(t, boards.Emulation{FullWellAt: 200 * time.Microsecond}, time.Hour)
	must(t, r.Shoot(r.ctx, func(photo *modes.Photo, _ string) error {
		if exposure := photo.Frames[0].Shot.Exposure; exposure > 2*time.Millisecond {
			t.Errorf("exposed for %v", exposure)
		}
		return nil
	}))
}

func TestAFastSensorIsHeldToVideoRate(t *testing.T) {
	r := start(t, boards.Emulation{}, time.Hour)
	must(t, r.Set(r.ctx, live.Settings{Mode: "plain", Exposure: units.Duration(100 * time.Microsecond)}))
	frames := r.watchUntil(func(s live.Snapshot) bool { return s.Frames >= 15 }).Frames
	if each := r.sensor.Load().Info().Time.Now() / time.Duration(frames); each < 30*time.Millisecond {
		t.Errorf("a frame every %v of the camera's time", each)
	}
}

func TestAFailureIsShownAndTheCameraComesBack(t *testing.T) {
	r := start(t, boards.Emulation{}, time.Hour)
	r.watchUntil(hasPicture)
	r.unplugged.Store(true)
	must(t, r.sensor.Load().Close())
	down := r.watchUntil(func(s live.Snapshot) bool { return strings.Contains(s.Error, "no such device") })
	r.watchUntil(func(s live.Snapshot) bool { return s.Serial > down.Serial+5 })
	if n := r.reports.Load(); n != 2 || down.Picture != nil {
		t.Errorf("%d reports of two errors, and the status is %+v", n, down)
	}
	if _, err := r.Focus(r.ctx); !errors.Is(err, live.ErrDown) {
		t.Errorf("focusing gives %v", err)
	}
	r.unplugged.Store(false)
	r.watchUntil(func(s live.Snapshot) bool { return hasPicture(s) && s.Error == "" })
}

func TestDroppedFramesAreCountedWithTheirReason(t *testing.T) {
	r := start(t, boards.Emulation{}, time.Hour)
	r.watchUntil(hasPicture)
	// An action that fails spoils its frame.
	broken := camera.Action{From: camera.FirstOpen, Do: func() error { return errors.New("no lamp") }}
	must(t, r.sensor.Load().Capture(camera.Shot{Exposure: time.Millisecond, Actions: []camera.Action{broken}}))
	if s := r.watchUntil(func(s live.Snapshot) bool { return s.Dropped > 0 }); s.Reason == "" || s.Error != "" {
		t.Errorf("the status is %+v", s)
	}
}
