package modes_test

import (
	"errors"
	"math"
	"testing"
	"time"

	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/camera/modes"
	"github.com/rowcam/rowcam/internal/scene"
)

const focusStep = 10.0 / 12 // dioptres

var small = sensor{"size": "160x120", "line-time": "20us"}

func TestAutofocusLandsWithinAStepInFifteenFrames(t *testing.T) {
	studio := scene.Studio(160, 120)
	for _, c := range []struct {
		board string
		shot  camera.Shot
		e     boards.Emulation
	}{
		{"emu", camera.Shot{Exposure: 4 * time.Millisecond}, boards.Emulation{}},
		{"emu", camera.Shot{RowExposures: []time.Duration{4 * time.Millisecond, 30 * time.Millisecond}}, boards.Emulation{}},
		{"pi5-imx477", camera.Shot{Exposure: 30 * time.Millisecond, Gain: 8}, boards.Emulation{FullWellAt: 240 * time.Millisecond, Shake: 1}},
	} {
		var worst float64
		for _, c.e.Subject = range []camera.Dioptres{0, 0.4, 2.9, 5, 7.2, 9.7} {
			c.e.Scene = studio
			cam := emulate(t, c.board, small, c.e)
			if err := cam.Lens().Focus(10 - c.e.Subject); err != nil {
				t.Fatal(err)
			}
			focus := must(modes.Autofocus(t.Context(), cam, c.shot))
			next := shootOne(cam, c.shot)
			tag, _ := camera.Tag[camera.LensTag](next)
			miss := math.Abs(float64(focus-c.e.Subject)) / focusStep
			if worst = max(worst, miss); miss > 1 || next.Number >= 15 || tag.To != focus {
				t.Errorf("%s, subject at %v: focused at %v, and frame %d has %v", c.board, c.e.Subject, focus, next.Number, tag)
			}
		}
		t.Logf("%s, %v: at worst %.2f steps off", c.board, c.shot.Coding().Exposures, worst)
	}
}

func TestAutofocusWaitsForASlowLens(t *testing.T) {
	for _, board := range []string{"emu", "pi5-imx477"} {
		cam := emulate(t, board, small, boards.Emulation{Subject: 1})
		lens := cam.Lens()
		lens.Travel = 200 * time.Millisecond
		_ = lens.Focus(lens.Near)
		shootOne(cam, camera.Shot{Exposure: lens.Travel})
		focus := must(modes.Autofocus(t.Context(), cam, camera.Shot{Exposure: 4 * time.Millisecond}))
		if next := shootOne(cam, camera.Shot{Exposure: time.Millisecond}); math.Abs(float64(focus-1)) > focusStep || next.Number != 15 {
			t.Errorf("%s: focused at %v in %d frames", board, focus, next.Number-1)
		}
	}
}

func TestAutofocusSweepsAgainForAMissingFrame(t *testing.T) {
	shot := camera.Shot{Exposure: 4 * time.Millisecond}
	cam := emulate(t, "emu", small, boards.Emulation{Subject: 5})
	cam.Attach(untagger(func(f *camera.Frame) bool { return f.Number == 7 || f.Number >= 28 }))
	if focus := must(modes.Autofocus(t.Context(), cam, shot)); math.Abs(float64(focus-5)) > focusStep/3 {
		t.Errorf("focused at %v, not 5", focus)
	}
	_, err := modes.Autofocus(t.Context(), cam, shot)
	wantError(t, err, "no whole sweep")
}

func TestAutofocusGivesUp(t *testing.T) {
	shot := camera.Shot{Exposure: 4 * time.Millisecond}
	cam := emulate(t, "emu", small, boards.Emulation{Scene: flat(0.5)})
	_ = cam.Lens().Focus(3)
	shootOne(cam, shot)
	_, err := modes.Autofocus(t.Context(), cam, shot)
	shootOne(cam, camera.Shot{Exposure: 20 * time.Millisecond})
	if at := cam.Lens().Position(); !errors.Is(err, modes.ErrNoContrast) || at != 3 {
		t.Errorf("on a blank wall it gave %v, and left the lens at %v", err, at)
	}
	_, err = modes.Autofocus(t.Context(), bare(cam), shot)
	wantError(t, err, "emu has no focus motor")
}
