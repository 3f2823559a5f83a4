package raster

import (
	"errors"
	"fmt"
	"image"
	"image/gif"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

// ramp is the picture in testdata. Its values are multiples of 1/64, which halves hold exactly.
func ramp(width, height, channels int) *Image {
	m := NewImage(width, height, channels)
	for c := range channels {
		for y := range height {
			for x := range width {
				m.Row(c, y)[x] = float32((x/5*3+y*y+20*c)%64) / 64
			}
		}
	}
	return m
}

// sampleRaw is frame i of the raw files in testdata.
func sampleRaw(i int) *Raw {
	r := &Raw{Width: 24, Height: 24, Bits: 12, BlackLevel: 256, Mosaic: GRBG, Gain: 2, Exposure: time.Millisecond << i,
		ColorMatrix: [9]float64{1.5, -0.25, -0.25, 0, 1, 0, 0, -0.5, 1.5}, Meta: fmt.Appendf(nil, "{\n \"shot\": %d\n}\n", i)}
	for p := range r.Width * r.Height {
		r.Pix = append(r.Pix, uint16((7*p+i)%4096))
	}
	return r
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type fataler interface{ Fatal(...any) }

func check(t fataler, err error) {
	if err != nil {
		t.Fatal(err)
	}
}

func distance(a, b *Image) (worst float64) {
	if a.Width != b.Width || a.Height != b.Height || a.Channels != b.Channels {
		return math.Inf(1)
	}
	for i, v := range a.Pix {
		worst = max(worst, math.Abs(float64(v-b.Pix[i])))
	}
	return worst
}

func writeClip(t fataler, path string, frames ...*Raw) {
	w := must(Create(path, WriteOptions{}))
	for _, frame := range frames {
		check(t, w.WriteRaw(frame))
	}
	check(t, w.Commit())
}

func expectClip(t fataler, path string, frames ...*Raw) {
	r := must(Open(path, ReadOptions{}))
	defer r.Close()
	var got Raw
	for i, want := range frames {
		if check(t, r.ReadRaw(&got)); !reflect.DeepEqual(&got, want) {
			t.Fatal(path, "frame", i, "is", got, "want", *want)
		}
	}
	if err := r.ReadRaw(&got); !errors.Is(err, io.EOF) || !r.HoldsCounts() {
		t.Fatal(path, "ends with", err, "and holds counts:", r.HoldsCounts())
	}
}

func TestImagesSurviveEachFormat(t *testing.T) {
	dir := t.TempDir()
	tolerances := map[string]float64{"pfm": 0, "exr": 0, "hdr": 0.002, "ppm": 2e-5, "pgm": 2e-5, "tif": 2e-5, "png": 0.005, "y4m": 0.02}
	rapid.Check(t, func(t *rapid.T) {
		ext := rapid.SampledFrom(strings.Fields("pfm exr hdr ppm pgm tif png y4m")).Draw(t, "format")
		channels := map[string]int{"hdr": 3, "ppm": 3, "pgm": 1}[ext]
		if channels == 0 {
			channels = rapid.SampledFrom([]int{1, 3}).Draw(t, "channels")
		}
		want := ramp(rapid.IntRange(1, 300).Draw(t, "width"), rapid.IntRange(1, 35).Draw(t, "height"), channels)
		path := filepath.Join(dir, "a."+ext)
		check(t, WriteImage(path, want))
		if d := distance(must(ReadImage(path, ReadOptions{})), want); !(d <= tolerances[ext]) {
			t.Fatalf("off by %g", d)
		}
	})
}

func TestRawSurvivesEachFormat(t *testing.T) {
	dir := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		r := sampleRaw(0)
		r.Width, r.Height = rapid.IntRange(1, 9).Draw(t, "width"), rapid.IntRange(1, 9).Draw(t, "height")
		r.Bits, r.Mosaic = rapid.IntRange(1, 16).Draw(t, "bits"), Mosaic(rapid.IntRange(0, 4).Draw(t, "mosaic"))
		r.BlackLevel = r.White() / 16
		r.Pix = rapid.SliceOfN(rapid.Uint16Max(uint16(r.White())), r.Width*r.Height, r.Width*r.Height).Draw(t, "counts")
		r.Meta = []byte(rapid.StringMatching(`[{#][ -~µ\n]*`).Draw(t, "meta"))
		path := filepath.Join(dir, rapid.SampledFrom([]string{"a.pgm", "a.dng", "a.y4m", "100%-%02d.pgm"}).Draw(t, "name"))
		writeClip(t, path, r)
		expectClip(t, path, r)
	})
}

// Later releases must open these files: never write them anew.
func TestStoredFiles(t *testing.T) {
	expectClip(t, "testdata/v1.pgm", sampleRaw(0))
	expectClip(t, "testdata/v1.dng", sampleRaw(0))
	expectClip(t, "testdata/v1.y4m", sampleRaw(0), sampleRaw(1), sampleRaw(0))
}

// OpenCV and OpenEXR's tools wrote these.
func TestEXRVariants(t *testing.T) {
	for _, name := range strings.Fields("half-rle half-zips half-piz float-piz half-piz-tiled") {
		if d := distance(must(ReadImage("testdata/"+name+".exr", ReadOptions{})), ramp(37, 35, 3)); d != 0 {
			t.Errorf("%s is off by %g", name, d)
		}
	}
}

func TestEachFrameKeepsItsSchedule(t *testing.T) {
	var frames []*Raw
	for i := range 300 { // more than writer and reader remember
		frame := sampleRaw(i % 3)
		frame.Meta = fmt.Append(nil, i*i%101)
		frames = append(frames, frame)
	}
	path := filepath.Join(t.TempDir(), "a.y4m")
	writeClip(t, path, frames...)
	expectClip(t, path, frames...)

	check(t, os.WriteFile(path+sidecarSuffix, must(os.ReadFile("testdata/v1.y4m.rowcam")), 0o666))
	if _, err := ReadRaw(path); err == nil || !strings.Contains(err.Error(), "another clip") {
		t.Errorf("with another clip's sidecar: %v", err)
	}
	check(t, os.Remove(path+sidecarSuffix))
	if r := must(ReadRaw(path)); r.Meta != nil || r.Bits != 12 || r.BlackLevel != 256 || r.Mosaic != GRBG {
		t.Errorf("without a sidecar: %+v", r)
	}
}

func TestClipReusesItsBuffer(t *testing.T) {
	r := must(Open("testdata/v1.y4m", ReadOptions{}))
	defer r.Close()
	var frame Raw
	check(t, r.ReadRaw(&frame))
	first := &frame.Pix[0]
	if check(t, r.ReadRaw(&frame)); first != &frame.Pix[0] || r.Frames() != 3 || r.FPS() != 30 {
		t.Errorf("moved: %v; %d frames at %g", first != &frame.Pix[0], r.Frames(), r.FPS())
	}
}

func TestGIF(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.gif")
	w := must(Create(path, WriteOptions{}))
	frames := []*Image{ramp(50, 40, 3), ramp(50, 40, 3), NewImage(50, 40, 3)}
	for _, m := range frames {
		check(t, w.WriteImage(m))
	}
	check(t, w.Commit())
	file := must(os.Open(path))
	defer file.Close()
	clip := must(gif.DecodeAll(file))
	if !reflect.DeepEqual(clip.Delay, []int{3, 4, 3}) {
		t.Fatalf("delays %v", clip.Delay)
	}
	for i, m := range frames {
		if d := distance(pictureLight(clip.Image[i], false), m); d > 0.02 {
			t.Errorf("frame %d is off by %g", i, d)
		}
	}
}

func TestFailedWritesLeaveNothing(t *testing.T) {
	dir := t.TempDir()
	at := func(name string) string { return filepath.Join(dir, name) }
	clip := must(Create(at("a.y4m"), WriteOptions{}))
	check(t, clip.WriteRaw(sampleRaw(0)))
	for i, err := range []error{
		WriteImage(at("a.pfm"), nil), WriteImage(at("a.pfm"), &Image{Channels: 1}), WriteImage(at("a.dng"), ramp(2, 2, 1)),
		WriteImage(at("a.bmp"), ramp(2, 2, 1)), WriteRaw(at("a.png"), sampleRaw(0)), WriteRaw(at("a.pgm"), NewRaw(2, 2, 17)),
		WriteRaw(at("a.pgm"), &Raw{Pix: []uint16{256}, Width: 1, Height: 1, Bits: 8}),
		must(Create(at("a.gif"), WriteOptions{})).Commit(),
		clip.WriteRaw(NewRaw(2, 2, 8)), clip.WritePicture(image.NewGray(image.Rect(0, 0, 24, 24))), clip.Commit(),
	} {
		if err == nil || !strings.Contains(err.Error(), at("a.")) {
			t.Errorf("case %d: %v", i, err)
		}
	}
	if left := must(os.ReadDir(dir)); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}

// BenchmarkReadClip sets reading raw Y4M beside reading the same bytes.
func BenchmarkReadClip(b *testing.B) {
	path, frame := filepath.Join(b.TempDir(), "a.y4m"), NewRaw(1920, 1080, 16)
	writeClip(b, path, frame, frame, frame, frame)
	b.Run("frames", func(b *testing.B) {
		for b.Loop() {
			r := must(Open(path, ReadOptions{}))
			for range 4 {
				check(b, r.ReadRaw(frame))
			}
			check(b, r.Close())
		}
	})
	b.Run("bytes", func(b *testing.B) {
		for b.Loop() {
			file := must(os.Open(path))
			for range 4 {
				must(io.ReadFull(file, littleEndian(frame.Pix)))
			}
			check(b, file.Close())
		}
	})
}
