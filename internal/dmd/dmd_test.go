package dmd

import (
	"bytes"
	"image"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/testtool"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

const side = 16

func lattice(t *testing.T, exposures ...time.Duration) *addrgen.Schedule {
	sensor := testtool.Sensor(side, side)
	sensor.Wiring = addrgen.Wiring{Kind: addrgen.WiredLattice, A: 3, B: 7}
	return testtool.Compile(t, sensor, "rolling", exposures...)
}

func sequence(t *testing.T, s *addrgen.Schedule, superPixel int, device image.Point) *Sequence {
	t.Helper()
	q, err := NewSequence(s, superPixel, device)
	if err != nil {
		t.Fatal(err)
	}
	return q
}

func TestEachMirrorIsOnForItsLinesExposure(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 20 {
		sensor, shot := testtool.RandomShot(rng)
		sensor.Wiring.Kind = addrgen.WiredRandom
		s, err := addrgen.Compile(sensor, shot)
		if err != nil {
			t.Fatal(err)
		}
		device := image.Pt(2*sensor.Width+4, 2*sensor.Height+2)
		q, lines, lit := sequence(t, s, 2, device), sensor.Wiring.Lines(sensor.Width, sensor.Height), make([]time.Duration, device.X*device.Y)
		for _, p := range q.Patterns {
			for i, on := range q.Draw(p).Pix {
				lit[i] += time.Duration(on) * (p.End - p.Start)
			}
		}
		for i, got := range lit {
			var want time.Duration
			if x, y := i%device.X-2, i/device.X-1; x >= 0 && y >= 0 && x/2 < sensor.Width && y/2 < sensor.Height {
				want = s.Exposure(int(lines[y/2*sensor.Width+x/2]))
			}
			if (got - want).Abs() > 1 {
				t.Fatalf("mirror %d is on for %v, want %v", i, got, want)
			}
		}
	}
}

func TestExportWritesOneBitAPixel(t *testing.T) {
	folder, q := t.TempDir(), sequence(t, lattice(t, 15*time.Microsecond), 1, image.Point{})
	read := func(name string) []byte {
		file, err := os.ReadFile(filepath.Join(folder, name))
		if err != nil {
			t.Fatal(err)
		}
		return file
	}
	for _, format := range []string{"bmp", "png"} {
		if err := q.Export(folder, format, func(float64) {}); err != nil {
			t.Fatal(err)
		}
	}
	if depth := read("pattern-00015.png")[24]; depth != 1 {
		t.Errorf("the PNG has %d bits", depth)
	}
	// Line 0 holds column 0 of the top row, which is stored last, and column 5 of the bottom row.
	if bmp := read("pattern-00000.bmp"); len(bmp) != 62+4*side || bmp[28] != 1 || bmp[62] != 0x80>>5 || bmp[62+4*(side-1)] != 0x80 {
		t.Errorf("the BMP is % x", bmp)
	}
	if timing := read(TimingFile); !bytes.HasSuffix(timing, []byte("pattern-00014.png,280000,15000,5000\npattern-00015.png,300000,15000,0\n")) {
		t.Errorf("the timing is\n%s", timing)
	}
}

// photograph plays the patterns before a camera that is turned by 45° and mirrored,
// and suffers vignetting and stray light.
func photograph(q *Sequence, light func(at time.Duration) float32) *raster.Image {
	const size = 192
	m := raster.NewImage(size, size, 1)
	for _, p := range q.Patterns {
		pattern := q.Draw(p)
		for i := range m.Pix {
			x, y := float64(i%size)+0.5, float64(i/size)+0.5
			u, v := (y-x)/size+0.5, (x+y)/size-0.5
			on := pattern.ColorIndexAt(int(math.Floor(u*side)), int(math.Floor(v*side)))
			m.Pix[i] += float32(on) * light(p.Start) * float32(p.End-p.Start) / 20e3 * float32(0.5+u/2)
		}
	}
	for i := range m.Pix {
		m.Pix[i] += 0.05
	}
	return m
}

func TestPhotographDecodesThroughImperfectOptics(t *testing.T) {
	s := lattice(t, 20*time.Microsecond)
	q := sequence(t, s, 1, image.Point{})
	brightening := func(at time.Duration) float32 { return 0.4 * float32(1+at/(80*time.Microsecond)) }
	bench := Bench{
		Corners: &Corners{{96, 0}, {0, 96}, {96, 192}, {192, 96}},
		Dark:    photograph(q, func(time.Duration) float32 { return 0 }),
		White:   photograph(q, func(time.Duration) float32 { return 0.8 }),
	}
	frames, err := bench.Decode(photograph(q, brightening), s, 4, recon.Options{Method: recon.Nearest})
	if err != nil {
		t.Fatal(err)
	}
	const usualVignetting = 0.765
	for f, frame := range frames {
		for i, got := range frame.Pix {
			if want := usualVignetting * 0.4 * float64(f+1); math.Abs(float64(got)/want-1) > 0.01 {
				t.Fatalf("frame %d, pixel %d is %v, want %v", f, i, got, want)
			}
		}
	}
}

func TestPerspectiveKeepsCornersAndDiagonals(t *testing.T) {
	corners := Corners{{2, 0}, {6, 0}, {8, 6}, {0, 6}}
	for at, want := range map[[2]float64][2]float64{{0, 0}: {2, 0}, {1, 0}: {6, 0}, {1, 1}: {8, 6}, {0, 1}: {0, 6}, {0.5, 0.5}: {4, 2}} {
		if x, y := corners.perspective()(at[0], at[1]); math.Hypot(x-want[0], y-want[1]) > 1e-9 {
			t.Errorf("%v goes to %v,%v, want %v", at, x, y, want)
		}
	}
}

func TestBadBenchesAreRefused(t *testing.T) {
	s, photo, broken := lattice(t, 20*time.Microsecond), raster.NewImage(64, 60, 1), raster.NewImage(64, 60, 1)
	broken.Pix[7] = float32(math.NaN())
	good := &Corners{{0, 0}, {60, 0}, {60, 60}, {0, 60}}
	for want, bench := range map[string]Bench{
		"no enlargement":  {},
		"outside":         {Corners: &Corners{{0, 0}, {64, 0}, {64, 64}, {0, 64}}},
		"do not go round": {Corners: &Corners{{0, 0}, {60, 0}, {0, 60}, {60, 60}}},
		"all three alike": {Corners: good, Dark: raster.NewImage(64, 64, 1)},
		"no brighter":     {Corners: good, White: photo},
		"not finite":      {Corners: good, White: broken},
	} {
		if _, err := bench.Decode(photo, s, 4, recon.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzCorners(f *testing.F) {
	f.Add("2,0, 6,0, 8,6, 0,6")
	f.Add("NaN,0,1,1,2,2,3,3")
	f.Fuzz(func(t *testing.T, text string) {
		var c Corners
		if c.UnmarshalText([]byte(text)) != nil || c.check(100, 100) != nil {
			return
		}
		x, y := c.perspective()(0.5, 0.5)
		if inside := x > -1 && x < 101 && y > -1 && y < 101; !inside {
			t.Errorf("the middle of %v is at %v,%v", c, x, y)
		}
	})
}
