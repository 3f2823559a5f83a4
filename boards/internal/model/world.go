// Package model emulates the parts of a board: sensors whose registers take effect
// late, a receiver with a few buffers, a lens, a flash and a gyroscope. They know
// nothing of shots, so the logic above them is the same that real boards run.
package model

import (
	"sync"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/boards/internal/backend"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/internal/clock"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/raster"
)

// World is what an emulated camera is, and what it looks at.
type World struct {
	Clock  *clock.Virtual
	Sensor addrgen.Sensor
	Pixels emu.Pixels
	Scene  emu.Scene
	// Subject is the distance of everything in the scene.
	Subject camera.Dioptres
	// Shake is how far the hand moves the picture, as a root mean square in pixels.
	Shake float64

	mu     sync.Mutex
	moves  []move
	pulses []camera.Pulse
}

// Devices returns the lens, the flash and the gyroscope. The flash is fired by the
// host, or else by the strobe pin of a sensor that has a sequencer.
func (w *World) Devices() ([]camera.Device, error) {
	lens, err := camera.NewLens(w.Clock, lensInfo, motor{w})
	if err != nil {
		return nil, err
	}
	flash := camera.NewFlash(w.Clock, camera.FlashInfo{Latency: flashLatency, Longest: longestFlash}, lamp{w})
	if w.Sensor.Control.Pulsed() {
		flash = camera.NewFlash(w.Clock, camera.FlashInfo{Longest: longestFlash}, nil)
	}
	return []camera.Device{lens, flash, camera.NewGyro(newGyro(w))}, nil
}

// exposure is what a frame's pixels are made from. They are made only if somebody reads them.
type exposure struct {
	number  uint64
	windows []emu.Window
	gain    float64
}

func (w *World) render(dst *raster.Raw, window backend.Window, e *exposure) error {
	light := w.Scene
	if w.Shake > 0 {
		light = scene.Move(light, newTremor(w.Pixels.Seed, w.Shake).path)
	}
	light = w.underFlash(w.throughLens(light), e.windows)
	if window != backend.Whole(&w.Sensor) {
		light = windowed{light, window, w.Sensor.Mosaic.Period()}
	}
	pixels := w.Pixels
	pixels.Gain, pixels.Frame = e.gain, e.number
	// A bin gathers the electrons of all its pixels, and is read once.
	pixels.FullWell *= float64(window.Bin * window.Bin)
	return pixels.Expose(dst, window.Of(w.Sensor), light, e.windows)
}

// history is the most lens moves and flash pulses that are remembered.
const history = 4096

func remember[T any](past []T, next T) []T {
	if len(past) == history {
		// A copy, since a frame that is being rendered may hold the old one.
		past = append([]T(nil), past[history/2:]...)
	}
	return append(past, next)
}

var rowPool = sync.Pool{New: func() any { return new([]emu.RGB) }}

// borrowRow returns n pixels of scratch memory, to be put back in rowPool.
func borrowRow(n int) *[]emu.RGB {
	row := rowPool.Get().(*[]emu.RGB)
	if cap(*row) < n {
		*row = make([]emu.RGB, n)
	}
	*row = (*row)[:n]
	return row
}

func addScaled(sum, c *emu.RGB, k float32) {
	sum[0] += k * c[0]
	sum[1] += k * c[1]
	sum[2] += k * c[2]
}
