//go:build vm

package v4l2_test

import (
	"context"
	"errors"
	"image"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rowcam/rowcam/v4l2"
)

// The nodes that scripts/guest/init creates.
const singlePlanar, multiPlanar = "/dev/video0", "/dev/video2"

// must stops the test binary at an error that leaves nothing to test.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func open(t *testing.T, path string) *v4l2.Device {
	d := must(v4l2.Open(path))
	t.Cleanup(func() { _ = d.Close() })
	return d
}

func stream(t *testing.T, d *v4l2.Device) *v4l2.Stream {
	s := must(d.Stream(4))
	t.Cleanup(func() {
		if err := s.Close(); err != nil {
			t.Error(err)
		}
	})
	return s
}

// set writes one of vivid's own controls until the test ends.
func set(t *testing.T, d *v4l2.Device, name string, value int64) {
	for _, c := range must(d.ListControls()) {
		if c.Name == name {
			if before, err := d.Get(c); err == nil {
				t.Cleanup(func() { _, _ = d.Set(c, before) })
			}
			must(d.Set(c, value))
			return
		}
	}
	t.Fatalf("vivid has no control %q", name)
}

func smallStream(t *testing.T, d *v4l2.Device) *v4l2.Stream {
	must(d.SetFormat(v4l2.Format{Width: 320, Height: 180, Pixels: "GREY"}))
	return stream(t, d)
}

func TestVMEveryRawFormatShowsRed(t *testing.T) {
	for _, path := range []string{singlePlanar, multiPlanar} {
		d, tried := open(t, path), 0
		const red = 7
		set(t, d, "Test Pattern", red)
		set(t, d, "OSD Text Mode", 2)
		for _, pixels := range must(d.PixelFormats()) {
			layout, raw := pixels.Layout()
			if !raw {
				continue
			}
			tried++
			f := must(d.SetFormat(v4l2.Format{Width: 320, Height: 180, Pixels: pixels}))
			s, counts := must(d.Stream(3)), make([]uint16, f.Width*f.Height)
			if err := errors.Join(f.Unpack(counts, must(s.Wait(t.Context(), time.Second)).Data), s.Close()); err != nil {
				t.Fatal(err)
			}
			for i, at := range []int{0, 1, f.Width, f.Width + 1} {
				got, low, high := float64(counts[len(counts)-2*f.Width+at])/float64(int(1)<<layout.Bits), 0.15, 0.4
				if layout.Bayer != "" {
					low, high = 0, 0.1
				}
				if strings.Index(layout.Bayer, "R") == i {
					low, high = 0.9, 1
				}
				if got < low || got > high {
					t.Errorf("%s %v: pixel %d of the last tile row is %.2f of white", path, f, i, got)
				}
			}
		}
		if tried < 20 {
			t.Errorf("%s: only %d raw formats", path, tried)
		}
	}
}

func TestVMFramesKeepPace(t *testing.T) {
	d := open(t, multiPlanar)
	s, period := smallStream(t, d), must(d.FrameTime())
	first := must(s.Wait(t.Context(), time.Second))
	for n := range time.Duration(10) {
		e := must(s.Wait(t.Context(), time.Second))
		if !e.Done || e.Corrupt || e.Sequence != first.Sequence+int64(n)+1 || (e.Time-first.Time-(n+1)*period).Abs() > period/4 {
			t.Errorf("frame %d is number %d, %v after the first, with %v between frames", n+1, e.Sequence, e.Time-first.Time, period)
		}
		if age := v4l2.Now() - e.Time; age.Abs() > 2*period {
			t.Errorf("a fresh frame is %v old", age)
		}
	}
	if d.FrameSync {
		t.Error("vivid has no frame sync")
	}
}

func TestVMControlsAndCrop(t *testing.T) {
	d := open(t, singlePlanar)
	found := 0
	for _, c := range must(d.ListControls()) {
		if value, ok := map[string]int64{"Integer 32 Bits": -5, "Integer 64 Bits": -5 << 40}[c.Name]; ok {
			if found++; must(d.Set(c, value)) != value || must(d.Get(c)) != value {
				t.Errorf("%s does not keep %d", c.Name, value)
			}
		}
		if c.Name == "Brightness" {
			if found++; must(d.Set(c, 1000)) != c.Max || must(d.Set(c, c.Default)) != 128 {
				t.Errorf("%+v is not clamped", c)
			}
		}
	}
	if found != 3 {
		t.Errorf("found %d of 3 controls", found)
	}
	must(d.SetFormat(v4l2.Format{Width: 320, Height: 180, Pixels: "GREY"}))
	part := image.Rect(16, 8, 80, 56)
	if got, f := must(d.SetCrop(part)), must(d.Format()); got != part || f.Width != 64 || f.Height != 48 {
		t.Errorf("cropped to %v, as %v", got, f)
	}
}

func TestVMLostAndCorruptFramesShow(t *testing.T) {
	d := open(t, singlePlanar)
	s := smallStream(t, d)
	set(t, d, "Inject V4L2_BUF_FLAG_ERROR", 1)
	set(t, d, "Percentage of Dropped Buffers", 30)
	var corrupt []bool
	var last v4l2.Event
	for range 40 {
		last = must(s.Wait(t.Context(), time.Second))
		corrupt = append(corrupt, last.Corrupt)
	}
	if i := slices.Index(corrupt, true); i < 0 || slices.Contains(corrupt[i+1:], true) || last.Sequence < 41 {
		t.Errorf("40 frames end at number %d, and are corrupt as in %v", last.Sequence, corrupt)
	}
}

func TestVMSequenceCountsPast32Bits(t *testing.T) {
	d := open(t, singlePlanar)
	set(t, d, "Wrap Sequence Number", 1)
	s, last := smallStream(t, d), int64(0)
	for range 140 {
		e := must(s.Wait(t.Context(), time.Second))
		if e.Sequence < last {
			t.Fatalf("%d follows %d", e.Sequence, last)
		}
		last = e.Sequence
	}
	if last < 1<<32 {
		t.Errorf("the count ended at %d", last)
	}
}

func TestVMFailedStartLeavesTheDeviceUsable(t *testing.T) {
	d := open(t, multiPlanar)
	for _, fault := range []string{"Inject VIDIOC_REQBUFS Error", "Inject VIDIOC_QBUF Error", "Inject VIDIOC_STREAMON Error"} {
		set(t, d, fault, 1)
		if _, err := d.Stream(4); err == nil || !strings.Contains(err.Error(), multiPlanar) {
			t.Fatalf("%s: got %v", fault, err)
		}
	}
	must(smallStream(t, d).Wait(t.Context(), time.Second))
	if _, err := open(t, multiPlanar).Stream(4); !errors.Is(err, syscall.EBUSY) {
		t.Errorf("a second stream: got %v", err)
	}
}

func TestVMEveryWaitEnds(t *testing.T) {
	for _, c := range []struct {
		control string
		value   int64
		limit   time.Duration
		want    error
	}{
		{"Percentage of Dropped Buffers", 100, time.Minute, os.ErrDeadlineExceeded},
		{"Percentage of Dropped Buffers", 100, time.Second / 2, context.DeadlineExceeded},
		{"Inject Fatal Streaming Error", 1, time.Minute, syscall.EIO},
		{"Disconnect", 1, time.Minute, syscall.ENODEV},
	} {
		t.Run(c.want.Error(), func(t *testing.T) {
			d := open(t, singlePlanar)
			s := smallStream(t, d)
			must(s.Wait(t.Context(), time.Second))
			set(t, d, c.control, c.value)
			ctx, cancel := context.WithTimeout(t.Context(), c.limit)
			defer cancel()
			var err error
			for i := 0; i < 8 && err == nil; i++ {
				_, err = s.Wait(ctx, time.Second)
			}
			if !errors.Is(err, c.want) {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestVMOtherFilesAreRefused(t *testing.T) {
	if _, err := v4l2.Open("/dev/null"); err == nil || !strings.Contains(err.Error(), "/dev/null") {
		t.Errorf("got %v", err)
	}
	if _, err := v4l2.OpenMedia(singlePlanar); err == nil {
		t.Error("a video node passed for a media device")
	}
}
