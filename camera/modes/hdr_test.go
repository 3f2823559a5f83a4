package modes_test

import (
	"image"
	"slices"
	"testing"
	"time"

	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/camera/modes"
	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/internal/metric"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/raster"
)

func TestHDRBeatsTheBestSingleExposure(t *testing.T) {
	const fullWell = time.Millisecond
	mono := sensor{"mosaic": "mono"}
	for _, c := range []struct {
		name   string
		sensor sensor
		frames int
		gain   float64
	}{
		{"bracket", ordinary, 3, 0.5},
		{"bracket, mono", ordinary.with(mono), 3, 5},
		{"coded", coded, 1, 0.5},
		{"coded, mono", mono, 1, 2.5},
		{"two exposures, mono", mono.with(sensor{"control": "two-exposures"}), 1, 2.5},
	} {
		// The bus drives, the fan spins, and the hand drifts.
		view := scene.Drift(scene.Studio(width, height), 10, -5, time.Second)
		cam := emulate(t, "emu", c.sensor, boards.Emulation{Scene: view, FullWellAt: fullWell})
		finder, _ := settled(t, cam, "hdr", modes.Settings{})
		photo := must(finder.Shoot(t.Context()))
		first := photo.Frames[0]
		want := truth(view, first)
		got := metric.ToneMappedPSNR(scaled(photo.Light, float64(fullWell)/sensitivity(first)), want)

		var singles []float64
		for exposure := fullWell; exposure <= 8*fullWell; exposure += exposure * 41 / 100 {
			f := shootOne(cam, camera.Shot{Exposure: exposure})
			singles = append(singles, metric.ToneMappedPSNR(scaled(plain(f), float64(fullWell)/sensitivity(f)), truth(view, f)))
		}
		best := slices.Max(singles)
		t.Logf("%s: %.1f dB, best single exposure %.1f dB, demosaicking alone %.1f dB", c.name, got, best,
			metric.ToneMappedPSNR(demosaicked(want, first), want))
		if got < best+c.gain || len(photo.Frames) != c.frames {
			t.Errorf("%s: took %d frames; want %d, and a gain of %v dB", c.name, len(photo.Frames), c.frames, c.gain)
		}
	}
}

// demosaicked returns what the mosaic alone leaves of a perfect picture.
func demosaicked(perfect *raster.Image, f *camera.Frame) *raster.Image {
	if perfect.Channels == 1 {
		return perfect
	}
	light := raster.NewImage(perfect.Width, perfect.Height, 1)
	for i := range light.Pix {
		light.Pix[i] = perfect.Plane(f.Raw.Mosaic.Channel(i%light.Width, i/light.Width)).Pix[i]
	}
	return develop.Demosaic(light, f.Raw.Mosaic)
}

// wellExposed returns the share of a picture that is neither nearly black nor nearly white.
func wellExposed(picture image.Image) float64 {
	levels := luma(picture).Pix
	all := len(levels)
	return float64(len(slices.DeleteFunc(levels, func(v float32) bool { return v < 0.2 || v > 0.95 }))) / float64(all)
}

func TestHDRShowsMoreOfTheScene(t *testing.T) {
	for _, s := range []sensor{coded, ordinary} {
		var views, photos [2]float64
		for i, name := range []string{"plain", "hdr"} {
			finder, _ := settled(t, emulate(t, "emu", s, boards.Emulation{Scene: stillStudio(), FullWellAt: time.Millisecond}), name, modes.Settings{})
			watch(t, finder, 1, func(v modes.View) { views[i] = wellExposed(v.Picture) })
			photos[i] = wellExposed(must(finder.Shoot(t.Context())).Picture)
		}
		t.Logf("%v: well exposed in plain and hdr: viewfinder %.2f, photograph %.2f", s, views, photos)
		if views[1] < views[0]+0.1 || photos[1] < photos[0]+0.2 {
			t.Error("want a tenth more of the viewfinder, and a fifth more of the photograph")
		}
	}
}

func TestHDRBracketSpansTheScene(t *testing.T) {
	ratio := func(e boards.Emulation) float64 {
		e.FullWellAt = 200 * time.Microsecond
		_, mode := settled(t, emulate(t, "emu", ordinary, e), "hdr", modes.Settings{})
		shots := mode.Burst()
		below, above := float64(shots[1].Exposure)/float64(shots[0].Exposure), float64(shots[2].Exposure)/float64(shots[1].Exposure)
		if above/below < 0.99 || above/below > 1.01 {
			t.Errorf("%v is not midway between %v and %v", shots[1].Exposure, shots[0].Exposure, shots[2].Exposure)
		}
		return below * above
	}
	if wide, narrow := ratio(boards.Emulation{}), ratio(boards.Emulation{Scene: flat(0.5)}); wide < 16 || narrow > 4.01 {
		t.Errorf("the bracket spans %.1f in the studio and %.1f on a grey card", wide, narrow)
	}
}
