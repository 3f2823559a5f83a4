package scene_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/internal/testtool"
	"github.com/rowcam/rowcam/raster"
)

func noise(width, height int, seed uint64) *raster.Image {
	m, rng := raster.NewImage(width, height, 1), rand.New(rand.NewPCG(seed, 0))
	for i := range m.Pix {
		m.Pix[i] = rng.Float32()
	}
	return m
}

func row(s emu.Scene, x, y, n int, from, to time.Duration) []float32 {
	light, green := make([]emu.RGB, n), make([]float32, n)
	s.Light(light, x, y, from, to)
	for i, c := range light {
		green[i] = c[1]
	}
	return green
}

func worst(a, b []float32) (most float64) {
	for i := range a {
		most = max(most, math.Abs(float64(a[i]-b[i])))
	}
	return most
}

func TestPicturesAreScaledToCoverAndCropped(t *testing.T) {
	m := noise(12, 4, 1)
	if got := row(scene.Picture(m, 4, 4), 0, 2, 4, 0, 0); !slices.Equal(got, m.Row(0, 2)[4:8]) {
		t.Errorf("the middle of a wide picture is %v, want %v", got, m.Row(0, 2)[4:8])
	}
	want := (m.Row(0, 2)[2] + m.Row(0, 2)[3] + m.Row(0, 3)[2] + m.Row(0, 3)[3]) / 4
	if got := row(scene.Picture(m, 6, 2), 1, 1, 1, 0, 0); worst(got, []float32{want}) > 1e-6 {
		t.Errorf("a halved picture has %v, want %v", got, want)
	}
	for _, size := range [][2]int{{1, 1}, {1, 50}, {50, 1}, {7, 3}, {300, 200}} {
		flat := &raster.Image{Pix: slices.Repeat([]float32{0.25}, 77), Width: 11, Height: 7, Channels: 1}
		got := row(scene.Picture(flat, size[0], size[1]), -3, size[1], size[0]+6, 0, 0)
		if worst(got, slices.Repeat([]float32{0.25}, len(got))) > 1e-6 {
			t.Errorf("a flat picture on a %v sensor is %v", size, got)
		}
	}
}

// Each scene finds its blur in a way of its own; the plain way is to average many instants.
func TestBlurIsTheMeanOfInstants(t *testing.T) {
	const width, height, instants = 200, 150, 400
	frames := []*raster.Image{noise(width, height, 1), noise(width, height, 2), noise(width, height, 3)}
	for name, c := range map[string]struct {
		scene     emu.Scene
		tolerance float64
	}{
		"clip":   {scene.Clip(frames, 100, width, height), 1e-4},
		"drift":  {scene.Drift(scene.Picture(frames[0], width, height), 1, -0.4, 4*time.Millisecond), 0.01},
		"studio": {scene.Studio(width, height), 0.01},
	} {
		for _, y := range []int{20, 66, 110} {
			from, to := -7*time.Millisecond, 33*time.Millisecond
			mean := make([]float32, width)
			for i := range time.Duration(instants) {
				at := from + (to-from)*(2*i+1)/(2*instants)
				for x, v := range row(c.scene, 0, y, width, at, at) {
					mean[x] += v / instants
				}
			}
			if off := worst(row(c.scene, 0, y, width, from, to), mean); !(off <= c.tolerance) {
				t.Errorf("%s, row %d: off by %v", name, y, off)
			}
		}
	}
}

func TestDriftMovesRightAndDown(t *testing.T) {
	m := noise(16, 16, 4)
	moved := scene.Drift(scene.Picture(m, 16, 16), 2, 1, time.Millisecond)
	if got := row(moved, 6, 5, 8, 2*time.Millisecond, 2*time.Millisecond); !slices.Equal(got, m.Row(0, 3)[2:10]) {
		t.Errorf("got %v, want %v", got, m.Row(0, 3)[2:10])
	}
}

func TestStudioHasDeepShadowsAndMoves(t *testing.T) {
	sensor := testtool.Sensor(160, 120)
	studio := scene.Studio(160, 120)
	first := emu.Truth(studio, sensor, 0).Pix
	sorted := slices.Sorted(slices.Values(first))
	if dark, bright := sorted[len(sorted)/20], sorted[len(sorted)-1]; dark <= 0 || bright > 1 || bright/dark < 400 {
		t.Errorf("its light runs from %v to %v", dark, bright)
	}
	if worst(first, emu.Truth(studio, sensor, 50*time.Millisecond).Pix) < 0.1 {
		t.Error("nothing moves")
	}
	if !slices.Equal(first, emu.Truth(scene.Speed(studio, 0), sensor, time.Second).Pix) {
		t.Error("it moves when frozen")
	}
}
