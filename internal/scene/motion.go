package scene

import (
	"math"
	"sync"
	"time"

	"github.com/rowcam/rowcam/addrgen/emu"
)

// Path returns how far the scene has moved across the sensor, in pixels right and down.
type Path func(at time.Duration) (dx, dy float64)

type moved struct {
	scene   emu.Scene
	path    Path
	scratch sync.Pool // of *[]emu.RGB
}

// Move returns a scene as a moving camera sees it, with motion blur.
func Move(s emu.Scene, path Path) emu.Scene {
	return &moved{scene: s, path: path, scratch: sync.Pool{New: func() any { return new([]emu.RGB) }}}
}

// Drift moves a scene steadily, by (dx, dy) pixels in each unit of time.
func Drift(s emu.Scene, dx, dy float64, unit time.Duration) emu.Scene {
	return Move(s, func(at time.Duration) (float64, float64) {
		units := float64(at) / float64(unit)
		return dx * units, dy * units
	})
}

func (m *moved) Light(dst []emu.RGB, x, y int, from, to time.Duration) {
	buffer := m.scratch.Get().(*[]emu.RGB)
	defer m.scratch.Put(buffer)
	if cap(*buffer) <= len(dst) {
		*buffer = make([]emu.RGB, len(dst)+1)
	}
	source := (*buffer)[:len(dst)+1]

	clear(dst)
	steps := m.steps(from, to)
	for step := range steps {
		begin, end := from+(to-from)*step/steps, from+(to-from)*(step+1)/steps
		dx, dy := m.path((begin + end) / 2)
		left, across := split(float64(x) - dx)
		top, down := split(float64(y) - dy)
		for row, share := range [2]float32{1 - down, down} {
			if share == 0 {
				continue
			}
			m.scene.Light(source, left, top+row, begin, end)
			share /= float32(steps)
			for i := range dst {
				addScaled(&dst[i], &source[i], share*(1-across))
				addScaled(&dst[i], &source[i+1], share*across)
			}
		}
	}
}

// steps returns into how many parts to cut an exposure, so that the scene moves half a pixel in each.
func (m *moved) steps(from, to time.Duration) time.Duration {
	const probes, most = 4, 256
	var length float64
	x0, y0 := m.path(from)
	for i := range time.Duration(probes) {
		x1, y1 := m.path(from + (to-from)*(i+1)/probes)
		length += math.Hypot(x1-x0, y1-y0)
		x0, y0 = x1, y1
	}
	return 1 + time.Duration(min(2*length, most))
}

type sped struct {
	scene  emu.Scene
	factor float64
}

// Speed makes everything in a scene happen faster by a factor; 0 freezes it.
func Speed(s emu.Scene, factor float64) emu.Scene { return sped{s, factor} }

func (s sped) Light(dst []emu.RGB, x, y int, from, to time.Duration) {
	s.scene.Light(dst, x, y, time.Duration(float64(from)*s.factor), time.Duration(float64(to)*s.factor))
}
