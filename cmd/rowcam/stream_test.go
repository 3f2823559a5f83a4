package main

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/rowcam/rowcam/internal/testtool"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

// rampClip writes a raw clip whose frames grow steadily brighter.
func rampClip(t *testing.T, frames int) *rawInput {
	sensor := testtool.Sensor(320, 240)
	raw := raster.NewRaw(sensor.Width, sensor.Height, sensor.Bits)
	raw.Meta, _ = testtool.Compile(t, sensor, "rolling", time.Millisecond).MarshalJSON()
	path := filepath.Join(t.TempDir(), "raw.y4m")
	w, err := raster.Create(path, raster.WriteOptions{})
	if err != nil {
		t.Fatal(err)
	}
	for f := range frames {
		for i := range raw.Pix {
			raw.Pix[i] = uint16(sensor.BlackLevel + 500*(f+1))
		}
		err = errors.Join(err, w.WriteRaw(raw))
	}
	if err := errors.Join(err, w.Commit()); err != nil {
		t.Fatal(err)
	}
	return &rawInput{Raw: []string{path}}
}

func streamLive(in *rawInput, path string) error {
	var decoder recon.LiveHDR
	return decodeStream(&console{io.Discard, io.Discard}, in, path, func(f recon.Frame, out *pictures) error { return out.live(&decoder, f) })
}

func TestStreamKeepsFramesWholeAndInOrder(t *testing.T) {
	const frames = 20
	in := rampClip(t, frames)
	for _, name := range []string{"shown.y4m", "light-%02d.pfm"} {
		path := filepath.Join(t.TempDir(), name)
		if err := streamLive(in, path); err != nil {
			t.Fatal(err)
		}
		r, err := raster.Open(path, raster.ReadOptions{})
		if err != nil {
			t.Fatal(err)
		}
		defer r.Close()
		var m raster.Image
		var before float32
		for f := range frames {
			if err := r.ReadImage(&m); err != nil {
				t.Fatalf("%s frame %d: %v", name, f, err)
			}
			first, last := m.Pix[0], m.Pix[len(m.Pix)-1]
			if first <= before || first != last {
				t.Fatalf("%s frame %d runs from %v to %v, after one of %v", name, f, first, last, before)
			}
			before = first
		}
	}
}

func TestStreamAllocatesNoPixelsPerFrame(t *testing.T) {
	allocated := func(frames int) int64 {
		in := rampClip(t, frames)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		if err := streamLive(in, filepath.Join(t.TempDir(), "out.y4m")); err != nil {
			t.Fatal(err)
		}
		runtime.ReadMemStats(&after)
		return int64(after.TotalAlloc - before.TotalAlloc)
	}
	if each := (allocated(64) - allocated(4)) / 60; each > 320*240/8 {
		t.Errorf("each frame allocates %d bytes", each)
	}
}

func TestFailedStreamLeavesNoFile(t *testing.T) {
	in, dir := rampClip(t, 10), t.TempDir()
	expect := func(err error, want string) {
		t.Helper()
		if left, _ := os.ReadDir(dir); err == nil || !strings.Contains(err.Error(), want) || len(left) > 0 {
			t.Errorf("got %v and the files %v; want %q and none", err, left, want)
		}
	}
	expect(streamLive(in, filepath.Join(dir, "one.pfm")), "one.pfm: the format holds one frame")

	clip := filepath.Join(dir, "clip.y4m")
	expect(decodeStream(&console{io.Discard, io.Discard}, in, clip, func(_ recon.Frame, out *pictures) error {
		if out.done == 3 {
			return errors.New("no good")
		}
		return out.add(raster.NewImage(4, 4, 1))
	}), "raw.y4m: no good")

	if err := os.Truncate(in.Raw[0], 1<<20); err != nil {
		t.Fatal(err)
	}
	expect(streamLive(in, clip), "raw.y4m frame 6")
}
