package modes_test

import (
	"cmp"
	"slices"
	"testing"
	"time"

	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/camera/modes"
	"github.com/rowcam/rowcam/internal/scene"
)

func TestLuckyKeepsTheSharpestFrames(t *testing.T) {
	const seeds = 8
	var gains, ranks float64
	for seed := range uint64(seeds) {
		e := boards.Emulation{Scene: scene.Speed(scene.Studio(160, 120), 0), FullWellAt: 100 * time.Millisecond, Shake: 6, Seed: seed}
		cam := emulate(t, "emu", sensor{"size": "160x120", "mosaic": "mono"}, e)
		mode := must(modes.New("lucky", cam, modes.Settings{Exposure: e.FullWellAt}))
		frames := must(cam.Shoot(t.Context(), mode.Burst()...))
		kept := must(mode.Develop(frames)).Frames

		// The mode has not looked at the pixels.
		slices.SortFunc(frames, func(a, b *camera.Frame) int { return cmp.Compare(b.Sharpness().Mean(), a.Sharpness().Mean()) })
		var places []int
		for _, f := range kept {
			places = append(places, slices.Index(frames, f)+1)
		}
		gain := kept[0].Sharpness().Mean() / frames[len(frames)/2].Sharpness().Mean()
		t.Logf("seed %d: kept places %v of %d by sharpness; the stillest is %.2f times as sharp as the median", seed, places, len(frames), gain)
		if slices.Max(places) > len(frames)/2 {
			t.Errorf("seed %d: kept a frame of the blurred half", seed)
		}
		gains, ranks = gains+gain/seeds, ranks+float64(places[0])/seeds
	}
	t.Logf("on average the stillest has place %.1f, and is %.2f times as sharp as the median", ranks, gains)
	if ranks > 2 || gains < 1.2 {
		t.Error("want place 2 or better, and 1.2 times")
	}
}

func TestLuckyNeedsTheGyroscope(t *testing.T) {
	cam := emulate(t, "emu", tiny, boards.Emulation{})
	_, err := modes.New("lucky", bare(cam), modes.Settings{})
	wantError(t, err, "emu has no gyroscope")

	finder := must(modes.NewViewfinder(cam, must(modes.New("lucky", cam, modes.Settings{}))))
	if photo := must(finder.Shoot(t.Context())); len(photo.Frames) != 4 {
		t.Errorf("on a tripod it kept %d frames, not 4", len(photo.Frames))
	}
	cam.Attach(untagger(func(*camera.Frame) bool { return true }))
	_, err = finder.Shoot(t.Context())
	wantError(t, err, "gave no readings")
}
