package modes_test

import (
	"math"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/camera/modes"
	"github.com/rowcam/rowcam/internal/metric"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

const dusk = 480 * time.Millisecond // to fill a well

// unsteady is the studio in a hand whose path the test knows. It circles at about so many pixels a second.
func unsteady(s emu.Scene, speed float64) emu.Scene {
	return scene.Move(s, func(at time.Duration) (dx, dy float64) {
		return speed / 3 * math.Sin(3*at.Seconds()), speed / 4 * math.Cos(4*at.Seconds())
	})
}

// shown is the PSNR of light as a screen shows it, in a frame's units.
func shown(light, want *raster.Image) float64 {
	return metric.PSNR(luma(recon.Show(nil, light)), luma(recon.Show(nil, want)))
}

func truthAsExposed(s emu.Scene, f *camera.Frame) *raster.Image {
	return scaled(truth(s, f), sensitivity(f)/float64(dusk))
}

func TestLowLightBeatsBothItsFrames(t *testing.T) {
	for _, mosaic := range []string{"rggb", "mono"} {
		// With little blur the long frame is hard to beat, but the short one must do no harm.
		for _, c := range []struct{ speed, gain float64 }{{0, 0}, {10, 0}, {20, 3}, {40, 3}} {
			view := unsteady(stillStudio(), c.speed)
			cam := emulate(t, "emu", ordinary.with(sensor{"mosaic": mosaic}), boards.Emulation{Scene: view, FullWellAt: dusk})
			finder, _ := settled(t, cam, "low-light", modes.Settings{Exposure: dusk / 16, Gain: 16})
			photo := must(finder.Shoot(t.Context()))
			short, long := photo.Frames[0], photo.Frames[1]
			// Each frame is held to its own instant, so that only its noise and its blur count against it.
			fused := shown(photo.Light, truthAsExposed(view, short))
			noisy, blurred := shown(plain(short), truthAsExposed(view, short)), shown(plain(long), truthAsExposed(view, long))
			t.Logf("%s, %v pixels/s: %.1f dB; short frame %.1f dB, long frame %.1f dB", mosaic, c.speed, fused, noisy, blurred)
			if fused < max(noisy, blurred)+c.gain {
				t.Errorf("%s: want a gain of %v dB", mosaic, c.gain)
			}
		}
	}
}

func TestLowLightViewfinderIsQuieterThanAFrame(t *testing.T) {
	view := unsteady(scene.Studio(width, height), 20)
	cam := emulate(t, "emu", ordinary, boards.Emulation{Scene: view, FullWellAt: dusk})
	finder, _ := settled(t, cam, "low-light", modes.Settings{})
	watch(t, finder, 15, func(modes.View) {})
	watch(t, finder, 1, func(v modes.View) {
		want := truthAsExposed(view, v.Frame)
		averaged, single := metric.PSNR(luma(v.Picture), luma(recon.Show(nil, want))), shown(plain(v.Frame), want)
		t.Logf("%.1f dB; one frame %.1f dB", averaged, single)
		if averaged < single+4 {
			t.Error("want a gain of 4 dB")
		}
	})
}
