package recon

import (
	"slices"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/metric"
	"github.com/rowcam/rowcam/raster"
)

// skewed returns what a rolling shutter sees that takes from top to bottom to cross the frame.
func skewed(view emu.Scene, like *raster.Image, top, bottom time.Duration) *raster.Image {
	truth, light := raster.NewImage(like.Width, like.Height, like.Channels), make([]emu.RGB, like.Width)
	for y := range truth.Height {
		at := top + (bottom-top)*time.Duration(y)/time.Duration(truth.Height-1)
		view.Light(light, 0, y, at, at)
		for c := range truth.Channels {
			for x, rgb := range light {
				truth.Row(c, y)[x] = rgb[c]
			}
		}
	}
	return truth
}

func TestFramesShowTheSceneAtTheirTimes(t *testing.T) {
	s := motionSchedule(t, 128, 120, raster.RGGB, "interlaced:3", flash)
	view := panning(s, 18, 0)
	f := film(t, s, view, emu.Pixels{}, 1)[0]
	for mode, opt := range deskewModes {
		for _, slow := range []int{1, 4} {
			sequence, err := Frames(f, slow, opt)
			if err != nil {
				t.Fatal(err)
			}
			moments := slices.Collect(sequence)
			if len(moments) != 2*slow+1 {
				t.Fatalf("%s: %d pictures, slowed %d times", mode, len(moments), slow)
			}
			for i, m := range moments {
				// Sub-images of 40 rows start 40 line times apart.
				if want := s.Middle(0) + 40*s.Sensor.LineTime*time.Duration(i)/time.Duration(slow); m.Top != want || m.Interpolated != (i%slow != 0) {
					t.Errorf("%s: picture %d is at %v, interpolated %v; want %v", mode, i, m.Top, m.Interpolated, want)
				}
				if got := metric.PSNR(metric.Inside(m.Picture, 12), metric.Inside(skewed(view, m.Picture, m.Top, m.Bottom), 12)); got < 32 {
					t.Errorf("%s: picture %d of %d scores %.1f dB", mode, i, len(moments), got)
				}
			}
		}
	}
}

func TestStaggeredFramesLieOneLineTimeApart(t *testing.T) {
	s := motionSchedule(t, 16, 32, raster.Mono, "staggered:4", flash)
	raw := raster.NewRaw(16, 32, 16)
	for i := range raw.Pix {
		raw.Pix[i] = uint16(s.Sensor.BlackLevel + 1000*(s.Rows[i/16].Slot%4))
	}
	sequence, err := Frames(Frame{raw, s}, 1, Options{})
	if err != nil {
		t.Fatal(err)
	}
	moments := slices.Collect(sequence)
	if len(moments) != 4 {
		t.Fatalf("%d sub-images", len(moments))
	}
	for k, m := range moments {
		scale := float32(raw.White() - s.Sensor.BlackLevel)
		low, high := slices.Min(m.Picture.Pix)*scale, slices.Max(m.Picture.Pix)*scale
		if want := float32(1000 * k); low < want-1 || high > want+1 || m.Top != moments[0].Top+time.Duration(k)*s.Sensor.LineTime {
			t.Errorf("sub-image %d, at %v, holds counts from %v to %v", k, m.Top, low, high)
		}
	}
}
