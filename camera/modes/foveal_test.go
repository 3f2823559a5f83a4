package modes_test

import (
	"image"
	"math"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera/modes"
	"github.com/rowcam/rowcam/internal/scene"
)

// ramp tells its place by its light: red grows to the right, and blue downwards.
type ramp struct{}

func (ramp) Light(dst []emu.RGB, x, y int, _, _ time.Duration) {
	for i := range dst {
		dst[i] = emu.RGB{(float32(x+i) + 0.5) / width, 0.5, (float32(y) + 0.5) / height}
	}
}

func TestFovealScansAndEachFrameCarriesItsTrueRegion(t *testing.T) {
	const exposure = 4 * time.Millisecond
	for _, board := range []string{"emu", "pi5-imx477"} {
		cam := emulate(t, board, sensor{"line-time": "20us"}, boards.Emulation{Scene: ramp{}, FullWellAt: 2 * exposure, Noiseless: true})
		finder, _ := settled(t, cam, "foveal", modes.Settings{Exposure: exposure})
		var seen [height][width]bool
		var worst float64
		wasInset := false
		watch(t, finder, 120, func(v modes.View) {
			f := v.Frame
			if isInset := f.Bin == 1; isInset == wasInset && f.Number > 24 || f.Raw.Width != width/2 || f.Raw.Height != height/2 {
				t.Fatalf("%s: frame %d is %v in bins of %d", board, f.Number, f.Region, f.Bin)
			}
			wasInset = f.Bin == 1
			// The first red and blue pixels lie in the middle of the pixels that their bins gather.
			fullScale := float64(f.Raw.White()-f.Raw.BlackLevel) * sensitivity(f) / float64(2*exposure)
			x := float64(int(f.Raw.Row(0)[0])-f.Raw.BlackLevel)/fullScale*width - 0.5 - float64(f.Bin-1)
			y := float64(int(f.Raw.Row(1)[1])-f.Raw.BlackLevel)/fullScale*height - 1.5 - float64(f.Bin-1)
			worst = max(worst, math.Abs(x-float64(f.Region.Min.X)), math.Abs(y-float64(f.Region.Min.Y)))
			for y := f.Region.Min.Y; y < f.Region.Max.Y && wasInset; y++ {
				for x := f.Region.Min.X; x < f.Region.Max.X; x++ {
					seen[y][x] = true
				}
			}
		})
		var covered float64
		for i := range width * height {
			if seen[i/width][i%width] {
				covered += 1.0 / (width * height)
			}
		}
		t.Logf("%s: regions are within %.2f pixels of what the frames show; 60 insets covered %.0f%%", board, worst, 100*covered)
		if worst > 0.25 || covered < 0.9 {
			t.Errorf("%s: want a quarter of a pixel, and 90%%", board)
		}
	}
}

// moth is a small bright thing that circles in front of a scene, once a second.
type moth struct{ emu.Scene }

func (moth) at(t time.Duration) image.Point {
	sin, cos := math.Sincos(2 * math.Pi * t.Seconds())
	return image.Pt(int(width*(0.5+0.42*cos)), int(height*(0.5+0.42*sin)))
}

func (m moth) Light(dst []emu.RGB, x, y int, from, to time.Duration) {
	m.Scene.Light(dst, x, y, from, to)
	body := image.Rect(-5, -5, 5, 5).Add(m.at((from + to) / 2))
	for i := range dst {
		if image.Pt(x+i, y).In(body) {
			dst[i] = emu.RGB{1, 1, 1}
		}
	}
}

func TestFovealFollowsMotion(t *testing.T) {
	const insets = 60
	view := moth{scene.Drift(stillStudio(), 5, 3, time.Second)}
	finder, _ := settled(t, emulate(t, "emu", coded, boards.Emulation{Scene: view}), "foveal", modes.Settings{})
	held := 0
	watch(t, finder, 2*insets, func(v modes.View) {
		if from, to := v.Frame.Span(); v.Frame.Bin == 1 && view.at((from+to)/2).In(v.Frame.Region) {
			held++
		}
	})
	t.Logf("%d of %d insets hold the moth", held, insets)
	if held < insets*9/10 {
		t.Error("want nine in ten; a quarter would be chance")
	}
}
