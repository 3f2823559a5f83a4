//go:build vm

package v4l2_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rowcam/rowcam/v4l2"
)

// graph opens the media device of a driver, and returns its entities by name.
func graph(t *testing.T, driver string) (*v4l2.Media, map[string]*v4l2.Entity) {
	for _, path := range must(filepath.Glob("/dev/media*")) {
		m := must(v4l2.OpenMedia(path))
		t.Cleanup(func() { _ = m.Close() })
		if m.Driver == driver {
			entities := map[string]*v4l2.Entity{}
			for _, e := range m.Entities {
				entities[e.Name] = e
			}
			return m, entities
		}
	}
	t.Fatalf("no media device has the driver %s", driver)
	return nil, nil
}

func setMode(t *testing.T, sensor *v4l2.Entity, width, height int) {
	s := must(v4l2.OpenSubdevice(sensor.Path))
	defer s.Close()
	mode := must(s.Format(0))
	mode.Width, mode.Height = width, height
	for _, m := range must(s.Modes(0)) {
		if m.Code.String() == "8-bit RGGB" {
			mode.Code = m.Code
		}
	}
	if got := must(s.SetFormat(0, mode)); got.Width != width || got.Height != height {
		t.Fatalf("asked for %v, got %v", mode, got)
	}
}

func TestVMRawRouteIsTheShortest(t *testing.T) {
	m, entities := graph(t, "vimc")
	route := must(m.Route(entities["Sensor B"], nil))
	if got := fmt.Sprint(route); got != `["Sensor B":0 -> "Raw Capture 1":0]` {
		t.Fatal(got)
	}
	setMode(t, entities["Sensor B"], 96, 64)
	if got := must(m.Connect(route)).String(); got != "96x64 8-bit RGGB" {
		t.Fatal(got)
	}
	d := open(t, entities["Raw Capture 1"].Path)
	must(d.SetFormat(v4l2.Format{Width: 128, Height: 64, Pixels: "RGGB"}))
	if _, err := d.Stream(3); !errors.Is(err, syscall.EPIPE) || !strings.Contains(err.Error(), "do not match") {
		t.Errorf("a node of another size: got %v", err)
	}
	f := must(d.SetFormat(v4l2.Format{Width: 96, Height: 64, Pixels: "RGGB"}))
	counts := make([]uint16, 96*64)
	if err := f.Unpack(counts, must(stream(t, d).Wait(t.Context(), time.Second)).Data); err != nil || slices.Max(counts) == slices.Min(counts) {
		t.Errorf("no colour bars: %v", err)
	}
	if _, err := m.Route(entities["Raw Capture 1"], nil); err == nil {
		t.Error("found a route out of a sink")
	}
}

func TestVMConnectSwitchesLinksAndPassesFormatsOn(t *testing.T) {
	m, entities := graph(t, "vimc")
	node := entities["RGB/YUV Capture"]
	for i, sensor := range []string{"Sensor B", "Sensor A"} {
		setMode(t, entities[sensor], 64+32*i, 48)
		arriving := must(m.Connect(must(m.Route(entities[sensor], node))))
		if arriving.Width != 64+32*i {
			t.Errorf("%v arrives from %s", arriving, sensor)
		}
		// The sensor's own node hangs on a link that cannot be cut, so it must match too.
		raw := open(t, must(m.Route(entities[sensor], nil))[0].Sink.Entity.Path)
		must(raw.SetFormat(v4l2.Format{Width: arriving.Width, Height: arriving.Height, Pixels: "RGGB"}))
		d := open(t, node.Path)
		must(d.SetFormat(v4l2.Format{Width: arriving.Width, Height: arriving.Height, Pixels: "RGB3"}))
		s := must(d.Stream(3))
		if e := must(s.Wait(t.Context(), time.Second)); len(e.Data) != 3*arriving.Width*arriving.Height || s.Close() != nil {
			t.Errorf("a frame of %v has %d bytes", arriving, len(e.Data))
		}
	}
	if rival, _ := graph(t, "vimc"); !errors.Is(rival.Claim(), syscall.EBUSY) {
		t.Error("the graph was claimed twice")
	}
}

func TestVMFrameStartsComeBeforeFrames(t *testing.T) {
	m, entities := graph(t, "rp1-cfe")
	route := must(m.Route(entities["imx708 6-001a"], nil))
	if got := fmt.Sprint(route); got != `["imx708 6-001a":0 -> "csi2":0 "csi2":4 -> "rp1-cfe-csi2_ch0":0]` {
		t.Fatal(got)
	}
	setMode(t, entities["imx708 6-001a"], 2304, 1296)
	layout, _ := must(m.Connect(route)).Code.Layout()
	d := open(t, route[1].Sink.Entity.Path)
	must(d.SetFormat(v4l2.Format{Width: 2304, Height: 1296, Pixels: map[string]v4l2.PixelFormat{"RGGB": "pRAA", "BGGR": "pBAA"}[layout.Bayer]}))
	s := stream(t, d)
	for n := range int64(4) {
		start, done := must(s.Wait(t.Context(), 2*time.Second)), must(s.Wait(t.Context(), time.Second))
		if start.Done || !done.Done || start.Sequence != n || done.Sequence != n || (start.Time-done.Time).Abs() > time.Millisecond {
			t.Errorf("frame %d: %+v, then number %d at %v", n, start, done.Sequence, done.Time)
		}
	}
}
