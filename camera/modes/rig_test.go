package modes_test

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"maps"
	"math"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/camera/modes"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

const width, height = 320, 240

// A sensor is what a test changes in the profile of "emu".
type sensor map[string]string

var (
	coded    = sensor{}
	ordinary = sensor{"control": "one-exposure"}
	tiny     = sensor{"size": "96x72"}
)

func (s sensor) with(more sensor) sensor {
	both := maps.Clone(s)
	maps.Copy(both, more)
	return both
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func emulate(t testing.TB, board string, s sensor, e boards.Emulation) *camera.Sensor {
	t.Helper()
	profile := must(boards.Load(board))
	s = sensor{"size": fmt.Sprintf("%dx%d", width, height)}.with(s)
	control := addrgen.Control(s["control"])
	delete(s, "control")
	if err := profile.Override(s); err != nil {
		t.Fatal(err)
	}
	profile.Sensor.Control = cmp.Or(control, profile.Sensor.Control)
	cam := must(profile.Emulate(e))
	t.Cleanup(func() { _ = cam.Close() })
	return cam
}

// settled returns a viewfinder that has had the time to meter.
func settled(t testing.TB, cam *camera.Sensor, name string, s modes.Settings) (*modes.Viewfinder, modes.Mode) {
	t.Helper()
	mode := must(modes.New(name, cam, s))
	finder := must(modes.NewViewfinder(cam, mode))
	if err := finder.Settle(t.Context(), 24); err != nil {
		t.Fatal(err)
	}
	return finder, mode
}

// watch calls see for some views.
func watch(t testing.TB, finder *modes.Viewfinder, views int, see func(modes.View)) {
	t.Helper()
	for view, err := range finder.Views(t.Context()) {
		if err != nil {
			t.Fatal(err)
		}
		see(view)
		if views--; views == 0 {
			return
		}
	}
}

func shootOne(cam *camera.Sensor, shot camera.Shot) *camera.Frame {
	return must(cam.Shoot(context.Background(), shot))[0]
}

func stillStudio() emu.Scene { return scene.Speed(scene.Studio(width, height), 0) }

func plain(f *camera.Frame) *raster.Image {
	return must(recon.Plain(recon.Frame{Raw: f.Raw, Schedule: f.Schedule}, recon.Options{}))
}

// sensitivity is the exposure, times the gain, in which a frame's decoded light reaches 1.
func sensitivity(f *camera.Frame) float64 {
	shortest, _ := f.Schedule.ExposureRange()
	return float64(shortest) * f.Gain
}

func scaled(m *raster.Image, gain float64) *raster.Image {
	out := raster.NewImage(m.Width, m.Height, m.Channels)
	for i, v := range m.Pix {
		out.Pix[i] = v * float32(gain)
	}
	return out
}

// luma returns a picture's brightness, from 0 to 1.
func luma(picture image.Image) *raster.Image {
	m := raster.NewImage(picture.Bounds().Dx(), picture.Bounds().Dy(), 1)
	for i := range m.Pix {
		r, g, b, _ := picture.At(i%m.Width, i/m.Width).RGBA()
		m.Pix[i] = float32(r+2*g+b) / (4 * math.MaxUint16)
	}
	return m
}

// frozen shows each row of a scene at the instant that decoders show: the middle of the shortest exposure around it.
type frozen struct {
	emu.Scene
	frame *camera.Frame
}

func (s frozen) Light(dst []emu.RGB, x, y int, _, _ time.Duration) {
	repeat := s.frame.Schedule.Sensor.Mosaic.Period() * max(1, len(s.frame.Shot.RowExposures))
	from, to := s.frame.Window(y / repeat * repeat)
	s.Scene.Light(dst, x, y, (from+to)/2, (from+to)/2)
}

// truth is what a frame would be without noise, blur or clipping, where the scene's 1.0 is 1.
func truth(s emu.Scene, f *camera.Frame) *raster.Image {
	return emu.Truth(frozen{s, f}, f.Schedule.Sensor, 0)
}

// dimmer is a scene whose lights can be turned up and down.
type dimmer struct {
	emu.Scene
	stops atomic.Int32
}

func (d *dimmer) Light(dst []emu.RGB, x, y int, from, to time.Duration) {
	d.Scene.Light(dst, x, y, from, to)
	gain := float32(math.Exp2(float64(d.stops.Load())))
	for i, c := range dst {
		dst[i] = emu.RGB{gain * c[0], gain * c[1], gain * c[2]}
	}
}

// flat is a scene of one grey.
type flat float32

func (f flat) Light(dst []emu.RGB, _, _ int, _, _ time.Duration) {
	for i := range dst {
		dst[i] = emu.RGB{float32(f), float32(f), float32(f)}
	}
}

// untagger is a device that removes the other devices' tags from the frames that it chooses.
type untagger func(*camera.Frame) bool

func (u untagger) Tag(f *camera.Frame) any {
	if u(f) {
		f.Tags = nil
	}
	return nil
}

func (untagger) Close() error { return nil }

// bare returns a camera like another, which has no devices and takes no frames.
func bare(like *camera.Sensor) *camera.Sensor { return camera.New(planner{like}) }

type planner struct{ *camera.Sensor }

func (planner) Step(context.Context, camera.Queue) error { return camera.ErrClosed }

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want one with %q", err, want)
	}
}
