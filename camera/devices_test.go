package camera_test

import (
	"image"
	"math"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera"
)

// pattern is a still, grey scene.
type pattern func(x, y int) float32

func (p pattern) Light(dst []emu.RGB, x, y int, _, _ time.Duration) {
	for i := range dst {
		v := p(x+i, y)
		dst[i] = emu.RGB{v, v, v}
	}
}

// light returns a pixel as a share of full scale.
func light(f *camera.Frame, x, y int) float64 {
	return float64(int(f.Raw.Row(y)[x])-f.Raw.BlackLevel) / float64(f.Raw.White()-f.Raw.BlackLevel)
}

func TestFlashLightsItsOwnFrameEvenly(t *testing.T) {
	for _, board := range []string{"emu", "pi4-imx219"} { // the strobe pin, and the host's timer
		cam := small(t, board, boards.Emulation{Scene: pattern(func(int, int) float32 { return 0.1 }), FullWellAt: 4 * ms, Noiseless: true})
		dark := camera.Shot{Exposure: 4 * ms}
		first, second := dark, dark
		first.Actions = []camera.Action{cam.Flash().FirstCurtain(ms)}
		second.Actions = []camera.Action{cam.Flash().SecondCurtain(2 * ms)}
		frames, err := cam.Shoot(t.Context(), first, dark, second)
		must(t, err)
		// No repeat of the last shot may fire again while the camera idles.
		after, err := cam.Shoot(t.Context(), dark)
		must(t, err)

		// The flash is ten times as bright as the scene.
		for i, want := range []float64{0.35, 0.1, 0.6, 0.1} {
			f := append(frames, after...)[i]
			pulses, tagged := camera.Tag[camera.FlashTag](f)
			if top, bottom := light(f, 0, 0), light(f, 0, 47); math.Abs(top-want) > 0.002 || math.Abs(bottom-want) > 0.002 || tagged != (want > 0.1) {
				t.Errorf("%s, frame %d: %.3f at the top and %.3f at the bottom, want %.3f; tagged %v", board, i, top, bottom, want, pulses)
			}
		}
	}
}

func TestSharpnessPeaksWhereTheLensTagMeetsTheSubject(t *testing.T) {
	const subject = 4
	cam := small(t, "emu", boards.Emulation{Subject: subject})
	var sweep []camera.Shot
	for next := range 10 {
		sweep = append(sweep, camera.Shot{Exposure: 4 * ms, FrameTime: 10 * ms, Actions: []camera.Action{cam.Lens().Move(camera.Dioptres(next + 1))}})
	}
	frames, err := cam.Shoot(t.Context(), sweep...)
	must(t, err)
	for i, f := range frames {
		if tag, _ := camera.Tag[camera.LensTag](f); tag.From != camera.Dioptres(i) || tag.To-tag.From > 0.01 {
			t.Errorf("frame %d is tagged %+v", i, tag)
		}
		if i > 0 && f.Sharpness().Mean() > frames[i-1].Sharpness().Mean() != (i <= subject) {
			t.Errorf("sharpness goes from %g to %g at %d dioptres", frames[i-1].Sharpness().Mean(), f.Sharpness().Mean(), i)
		}
	}
}

func TestDefocusKeepsTheLight(t *testing.T) {
	ramp := pattern(func(x, y int) float32 { return 0.3 + float32(x+y)/400 })
	for _, subject := range []camera.Dioptres{0.3, 1, 2.5, 9.7} {
		frames, err := small(t, "emu", boards.Emulation{Scene: ramp, Subject: subject, Noiseless: true}).Shoot(t.Context(), camera.Shot{Exposure: 4 * ms})
		must(t, err)
		if got := light(frames[0], 50, 20); math.Abs(got-float64(ramp(50, 20))) > 0.001 {
			t.Errorf("at %g dioptres, a ramp's %.3f became %.3f", subject, ramp(50, 20), got)
		}
	}
}

// On a ramp, a pixel's level says how far the picture has moved. That must be the gyroscope's turn times the focal length.
func TestGyroMatchesTheShake(t *testing.T) {
	const slope, focalLength = 0.01, 64
	for axis, ramp := range []pattern{
		func(_, y int) float32 { return 0.5 - slope*float32(y) },
		func(x, _ int) float32 { return 0.5 + slope*float32(x) },
	} {
		cam := small(t, "emu", boards.Emulation{Scene: ramp, Shake: 8, FullWellAt: ms / 10, Noiseless: true})
		brief := camera.Shot{Exposure: ms / 10}
		frames, err := cam.Shoot(t.Context(), brief, camera.Shot{Exposure: 300 * ms}, brief)
		must(t, err)
		samples, _ := camera.Tag[camera.GyroTag](frames[1])
		var turn float64
		for _, s := range samples[1 : len(samples)-1] {
			turn += s.Rate[axis] * ms.Seconds()
		}
		moved := (light(frames[2], 0, 0) - light(frames[0], 0, 0)) / slope
		if math.Abs(moved) < 1 || math.Abs(moved-turn*focalLength) > 0.3 {
			t.Errorf("axis %d: the picture moved %.2f pixels, and the gyroscope says %.2f", axis, moved, turn*focalLength)
		}
		if still, _ := camera.Tag[camera.GyroTag](frames[0]); still == nil || still.Shake()*20 > samples.Shake() {
			t.Errorf("a brief frame shook by %g, and a long one by %g", still.Shake(), samples.Shake())
		}
	}
}

func TestStatisticsOfAnEdge(t *testing.T) {
	edge := pattern(func(x, _ int) float32 { return []float32{0.25, 0.75}[min(x/48, 1)] })
	frames, err := small(t, "emu", boards.Emulation{Scene: edge, Noiseless: true}).Shoot(t.Context(), camera.Shot{Exposure: 4 * ms})
	must(t, err)
	f := frames[0]
	whole, right := f.Histogram(image.Rectangle{}), f.Histogram(image.Rect(48, 0, 1000, 1000))
	if math.Abs(whole.Quantile(0.7)-0.25) > 0.01 || math.Abs(whole.Quantile(0.8)-0.75) > 0.01 || right[191] != 16*48 {
		t.Errorf("histograms %v and %v", whole, right)
	}
	for column, cell := range f.Sharpness()[5] {
		if cell > 0 != (column == 12) {
			t.Errorf("column %d of the sharpness map holds %g", column, cell)
		}
	}
	if f.Release(); f.Histogram(image.Rectangle{}).Quantile(0.5) != 0 || f.Sharpness().Mean() != 0 {
		t.Error("a frame without pixels has statistics")
	}
}
