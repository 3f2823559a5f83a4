package model

import (
	"time"

	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/camera"
)

const (
	// flashPower is the flash's light as a multiple of the scene's own.
	flashPower   = 10
	flashLatency = 200 * time.Microsecond
	longestFlash = 100 * time.Millisecond
)

type lamp struct{ *World }

func (l lamp) Fire(length time.Duration) error {
	from := l.Clock.Now() + flashLatency
	l.flash(camera.Pulse{From: from, To: from + length})
	return nil
}

func (lamp) Close() error { return nil }

func (w *World) flash(p camera.Pulse) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.pulses = remember(w.pulses, p)
}

// flashed is a scene with pulses of light, each of which shows it as it was then.
type flashed struct {
	scene  emu.Scene
	pulses []camera.Pulse
}

func (w *World) underFlash(s emu.Scene, windows []emu.Window) emu.Scene {
	first := windows[0].Open
	for _, window := range windows {
		first = min(first, window.Open)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	// Frames are rendered in order, so no later one can see what this one missed.
	for len(w.pulses) > 0 && w.pulses[0].To <= first {
		w.pulses = w.pulses[1:]
	}
	return flashed{s, w.pulses}
}

func (f flashed) Light(dst []emu.RGB, x, y int, from, to time.Duration) {
	f.scene.Light(dst, x, y, from, to)
	for _, p := range f.pulses {
		if begin, end := max(from, p.From), min(to, p.To); begin < end {
			row := borrowRow(len(dst))
			f.scene.Light(*row, x, y, begin, end)
			for i := range dst {
				addScaled(&dst[i], &(*row)[i], flashPower*float32(end-begin)/float32(to-from))
			}
			rowPool.Put(row)
		}
	}
}
