package modes_test

import (
	"context"
	"errors"
	"go/build"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/camera/modes"
	"github.com/rowcam/rowcam/internal/scene"
)

func TestModesUseOnlyThePublicAPI(t *testing.T) {
	for _, path := range must(build.ImportDir(".", 0)).Imports {
		name, ours := strings.CutPrefix(path, "github.com/rowcam/rowcam/")
		if ours && !slices.Contains([]string{"addrgen", "camera", "raster", "recon"}, name) {
			t.Errorf("the modes import %s", name)
		}
	}
}

func TestEveryModeRunsOnEveryKindOfBoard(t *testing.T) {
	for board, s := range map[string]sensor{"emu": {"size": "37x27"}, "pi4-ov5647": {"size": "1100x16"}, "pi5-imx708": {}, "icebreaker": {}, "v4l2": {}} {
		for _, name := range modes.Names() {
			t.Run(board+"/"+name, func(t *testing.T) {
				cam := emulate(t, board, tiny.with(sensor{"line-time": "30us"}).with(s), boards.Emulation{})
				if _, err := modes.New(name, cam, modes.Settings{}); board == "icebreaker" && name == "foveal" {
					wantError(t, err, "neither crop nor bin")
					return
				}
				finder, _ := settled(t, cam, name, modes.Settings{})
				watch(t, finder, 3, func(v modes.View) {
					if size := v.Picture.Bounds().Size(); size.X > 1100 || size.X == 1100 && name != "foveal" || wellExposed(v.Picture) < 0.1 {
						t.Errorf("the view is %v, and %.2f of it is well exposed", size, wellExposed(v.Picture))
					}
				})
				photo := must(finder.Shoot(t.Context()))
				if size := photo.Picture.Bounds().Size(); size.X != photo.Light.Width || size.X != cam.Info().Width && name != "foveal" || wellExposed(photo.Picture) < 0.1 {
					t.Errorf("the photograph is %v, and %.2f of it is well exposed", size, wellExposed(photo.Picture))
				}
				if counts := finder.Counts(); counts.Invalid > 0 {
					t.Errorf("%+v", counts)
				}
			})
		}
	}
}

func TestMetersFollowTheLightAndThenHoldStill(t *testing.T) {
	for _, s := range []sensor{coded, ordinary} {
		for _, name := range modes.Names() {
			view := &dimmer{Scene: scene.Speed(scene.Studio(96, 72), 0)}
			finder, mode := settled(t, emulate(t, "emu", tiny.with(s), boards.Emulation{Scene: view}), name, modes.Settings{})
			light := func() float64 {
				shot := mode.Stream()[0]
				return math.Log2(float64(shot.Coding().Exposures[0]) * max(shot.Gain, 1))
			}
			before := light()
			for _, stops := range []int32{5, -4} {
				view.stops.Store(stops)
				watch(t, finder, 48, func(modes.View) {})
				after := light()
				if math.Abs(before-after-float64(stops)) > 0.6 {
					t.Errorf("%s on %v: the light changed by %d stops, and the exposure by %.1f", name, s, stops, after-before)
				}
				watch(t, finder, 12, func(modes.View) {
					if math.Abs(light()-after) > 0.1 {
						t.Errorf("%s on %v: the exposure wanders in steady light", name, s)
					}
				})
			}
		}
	}
}

func TestSettingsAreObeyed(t *testing.T) {
	for _, name := range modes.Names() {
		for _, s := range []modes.Settings{{Exposure: time.Millisecond, Gain: 3}, {Gain: 2}, {Longest: 2 * time.Millisecond}} {
			finder, _ := settled(t, emulate(t, "emu", tiny.with(ordinary), boards.Emulation{}), name, s)
			frames := must(finder.Shoot(t.Context())).Frames
			first, last := frames[0].Shot, frames[len(frames)-1].Shot
			if name == "low-light" {
				last = first // its long frame is not metered
			}
			if s.Exposure != 0 && first.Exposure != s.Exposure || s.Gain != 0 && first.Gain != s.Gain || s.Longest != 0 && last.Exposure > s.Longest {
				t.Errorf("%s with %+v took %+v to %+v", name, s, first, last)
			}
		}
	}
}

func TestNewGivesReasons(t *testing.T) {
	cam := emulate(t, "emu", tiny, boards.Emulation{})
	for _, name := range modes.Names() {
		for want, s := range map[string]modes.Settings{"negative": {Exposure: -1}, "gain 99": {Gain: 99}, "gain NaN": {Gain: math.NaN()}, "limit": {Exposure: 1000 * time.Hour}} {
			_, err := modes.New(name, cam, s)
			wantError(t, err, want)
		}
	}
	_, err := modes.New("sport", cam, modes.Settings{})
	wantError(t, err, "choose from plain, hdr")
	_, err = modes.New("plain", emulate(t, "emu", sensor{"wiring": "random", "mosaic": "mono"}, boards.Emulation{}), modes.Settings{})
	wantError(t, err, "scan lines that are rows")
}

var errJammed = errors.New("jammed")

// jammed is a mode with an action that fails when it is told to, which spoils the frame.
type jammed struct {
	modes.Mode
	jam func() bool
}

func (m jammed) Stream() []camera.Shot { return m.Burst() }

func (m jammed) Burst() []camera.Shot {
	shots := m.Mode.Burst()
	shots[0].Actions = []camera.Action{{From: camera.LastOpen, Do: func() error {
		if m.jam() {
			return errJammed
		}
		return nil
	}}}
	return shots
}

func TestInvalidFramesAreCountedAndTakenAgain(t *testing.T) {
	cam := emulate(t, "emu", tiny, boards.Emulation{})
	calls, goodEvery := 0, 3
	mode := jammed{must(modes.New("plain", cam, modes.Settings{Exposure: time.Millisecond})), func() bool { calls++; return calls%goodEvery != 0 }}
	finder := must(modes.NewViewfinder(cam, mode))
	watch(t, finder, 5, func(modes.View) {})
	if c := finder.Counts(); c.Frames != 15 || c.Shown != 5 || c.Invalid != 10 || !errors.Is(c.Reason, errJammed) {
		t.Errorf("%+v", c)
	}
	_ = cam.Stream()
	for range 3 {
		if _, err := finder.Shoot(t.Context()); err != nil {
			t.Error(err)
		}
	}
	goodEvery = math.MaxInt
	if _, err := finder.Shoot(t.Context()); !errors.Is(err, errJammed) {
		t.Errorf("got %v", err)
	}
}

func TestANewModeSeesOnlyItsOwnFrames(t *testing.T) {
	cam := emulate(t, "emu", tiny.with(ordinary), boards.Emulation{})
	finder, _ := settled(t, cam, "hdr", modes.Settings{})
	for i, name := range []string{"plain", "foveal", "low-light", "plain"} {
		exposure := time.Duration(i+1) * time.Millisecond
		if err := finder.Use(must(modes.New(name, cam, modes.Settings{Exposure: exposure}))); err != nil {
			t.Fatal(err)
		}
		watch(t, finder, 2, func(v modes.View) {
			if v.Frame.Shot.Exposure != exposure {
				t.Errorf("%s showed a frame of %v", name, v.Frame.Shot.Exposure)
			}
		})
	}
}

func TestShutterAndFocusWorkBesideTheViewfinder(t *testing.T) {
	cam := emulate(t, "emu", tiny, boards.Emulation{Subject: 2})
	finder, _ := settled(t, cam, "plain", modes.Settings{})
	ctx, cancel := context.WithCancel(t.Context())
	var viewer sync.WaitGroup
	defer viewer.Wait()
	defer cancel()
	viewer.Go(func() {
		for _, err := range finder.Views(ctx) {
			if err != nil && !errors.Is(err, context.Canceled) {
				t.Error(err)
			}
		}
	})
	if focus := must(finder.Focus(ctx)); math.Abs(float64(focus-2)) > focusStep {
		t.Errorf("focused at %v, not 2", focus)
	}
	for _, name := range modes.Names() {
		if err := finder.Use(must(modes.New(name, cam, modes.Settings{}))); err != nil {
			t.Fatal(err)
		}
		photo := must(finder.Shoot(ctx))
		pixels := slices.Clone(photo.Frames[0].Raw.Pix)
		must(finder.Shoot(ctx))
		if !slices.Equal(pixels, photo.Frames[0].Raw.Pix) {
			t.Errorf("%s: a photograph's pixels were used again", name)
		}
	}
}

// A viewer that takes many frames' time over each picture must get recent frames, not a growing queue of them.
func TestASlowViewerSkipsPictures(t *testing.T) {
	cam := emulate(t, "emu", tiny, boards.Emulation{RealTime: true})
	finder := must(modes.NewViewfinder(cam, must(modes.New("plain", cam, modes.Settings{Exposure: 10 * time.Millisecond}))))
	var free time.Duration
	watch(t, finder, 4, func(v modes.View) {
		if _, closed := v.Frame.Span(); closed+v.Frame.Schedule.FrameTime() < free {
			t.Errorf("frame %d was %v old already", v.Frame.Number, free-closed)
		}
		time.Sleep(60 * time.Millisecond)
		free = cam.Info().Time.Now()
	})
}

// BenchmarkShow times a viewfinder's picture, and BenchmarkDevelop a photograph, at 640×480 in colour.
func BenchmarkShow(b *testing.B) {
	eachMode(b, func(b *testing.B, _ *modes.Viewfinder, mode modes.Mode) {
		for b.Loop() {
			must(mode.Show())
		}
	})
}

func BenchmarkDevelop(b *testing.B) {
	eachMode(b, func(b *testing.B, finder *modes.Viewfinder, mode modes.Mode) {
		frames := must(finder.Shoot(b.Context())).Frames
		for b.Loop() {
			must(mode.Develop(frames))
		}
	})
}

func eachMode(b *testing.B, run func(*testing.B, *modes.Viewfinder, modes.Mode)) {
	for _, name := range append(modes.Names(), "hdr-coded") {
		b.Run(name, func(b *testing.B) {
			s := ordinary
			if name == "hdr-coded" {
				name, s = "hdr", coded
			}
			finder, mode := settled(b, emulate(b, "emu", s.with(sensor{"size": "640x480"}), boards.Emulation{}), name, modes.Settings{})
			b.ReportAllocs()
			run(b, finder, mode)
		})
	}
}

func TestFramesOfOthersAreKeptFromTheMode(t *testing.T) {
	for _, s := range []sensor{coded, ordinary} {
		cam := emulate(t, "emu", s.with(tiny), boards.Emulation{})
		for _, name := range []string{"hdr", "foveal", "hdr"} {
			// These wait in the camera, as do the last frames of the viewfinder before.
			if err := cam.Capture(camera.Shot{Exposure: time.Millisecond}, camera.Shot{ID: 7, Exposure: time.Millisecond}); err != nil {
				t.Fatal(err)
			}
			mode := must(modes.New(name, cam, modes.Settings{}))
			finder := must(modes.NewViewfinder(cam, mode))
			watch(t, finder, 4, func(modes.View) {})
			if counts := finder.Counts(); counts.Frames < counts.Shown+2 {
				t.Errorf("%s showed frames that it had not asked for: %+v", name, counts)
			}
			if finder.Use(nil) == nil {
				t.Error("no mode was taken for one")
			}
		}
	}
}

func TestChangingTheGainKeepsTheMeteredLevel(t *testing.T) {
	light := func(m modes.Mode) float64 { return m.Stream()[0].Exposure.Seconds() * m.Stream()[0].Gain }
	for _, name := range []string{"plain", "hdr"} {
		cam := emulate(t, "emu", ordinary.with(tiny), boards.Emulation{FullWellAt: time.Millisecond})
		finder, old := settled(t, cam, name, modes.Settings{})
		mode := must(modes.New(name, cam, modes.Settings{Gain: 2}))
		if err := finder.Use(mode); err != nil {
			t.Fatal(err)
		}
		if ratio := light(mode) / light(old); !(ratio > 0.99 && ratio < 1.01) {
			t.Errorf("%s: the picture became %.2f times as bright", name, ratio)
		}
	}
}
