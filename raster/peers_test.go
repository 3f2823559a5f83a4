package raster_test

import (
	"bytes"
	"encoding/binary"
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rowcam/rowcam/internal/testtool"
	"github.com/rowcam/rowcam/raster"
)

func run(t *testing.T, tool string, args ...string) []byte {
	t.Helper()
	testtool.Need(t, tool)
	var stderr bytes.Buffer
	command := exec.Command(tool, args...)
	command.Stderr = &stderr
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v: %s", tool, err, &stderr)
	}
	return out
}

func TestFFmpegReadsOurFiles(t *testing.T) {
	dir := t.TempDir()
	ffmpeg := func(path string, args ...string) []byte {
		return run(t, "ffmpeg", slices.Concat([]string{"-v", "error", "-i", path}, args, []string{"-"})...)
	}
	a, b := raster.SampleRaw(0), raster.SampleRaw(1)
	a.Bits, a.Meta = 16, bytes.Repeat([]byte("[1,2,3],"), 50_000)
	for name, frames := range map[string][]*raster.Raw{"a.pgm": {a}, "a.y4m": {a, b, a}} {
		raster.WriteClip(t, filepath.Join(dir, name), frames...)
		var want []byte
		for _, frame := range frames {
			want = append(want, raster.LittleEndian(frame.Pix)...)
		}
		if !bytes.Equal(ffmpeg(filepath.Join(dir, name), "-pix_fmt", "gray16le", "-f", "rawvideo"), want) {
			t.Errorf("%s: the counts differ", name)
		}
	}
	want := raster.Ramp(37, 35, 3)
	for _, name := range []string{"b.y4m", "b.gif", "b.tif"} {
		raster.Check(t, raster.WriteImage(filepath.Join(dir, name), want))
		got := raster.Decode(t, ffmpeg(filepath.Join(dir, name), "-c:v", "ppm", "-f", "image2pipe"), false)
		if d := raster.Distance(got, want); d > 0.03 {
			t.Errorf("%s is off by %g", name, d)
		}
	}
	path := filepath.Join(dir, "b.exr")
	raster.Check(t, raster.WriteImage(path, want))
	planes, _ := binary.Append(nil, binary.LittleEndian, slices.Concat(want.Plane(1).Pix, want.Plane(2).Pix, want.Plane(0).Pix))
	if !bytes.Equal(ffmpeg(path, "-pix_fmt", "gbrpf32le", "-f", "rawvideo"), planes) {
		t.Error("b.exr: the floats differ")
	}
}

func TestLibRawDevelopsOurDNG(t *testing.T) {
	for mosaic := raster.Mono; mosaic <= raster.GBRG; mosaic++ {
		r := raster.NewRaw(64, 48, 12)
		r.Mosaic, r.BlackLevel, r.ColorMatrix = mosaic, 255, [9]float64{2.4, -0.4, -0.3, -0.2, 1.3, -0.2, 0, -0.5, 2}
		for i := range r.Pix {
			r.Pix[i] = 255 + []uint16{384, 768, 576}[mosaic.Channel(i%64, i/64)]
		}
		path := filepath.Join(t.TempDir(), "a.dng")
		raster.Check(t, raster.WriteRaw(path, r))
		got := raster.Pixel(raster.Decode(t, run(t, "dcraw_emu", append(strings.Fields("-4 -w +M -Z -"), path)...), true), 30, 20)
		ours, err := raster.ReadImage(path, raster.ReadOptions{})
		raster.Check(t, err)
		want := raster.Pixel(ours, 30, 20)
		// LibRaw chooses its own brightness under a white balance.
		for c, v := range got {
			if mosaic != raster.Mono {
				v *= want[1] / got[1]
			}
			if math.Abs(float64(v-want[c])) > 0.002 {
				t.Errorf("%s develops to %v, want %v", mosaic, got, want)
			}
		}
	}
}
