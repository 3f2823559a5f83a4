package emu

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// Pixels models how a sensor turns light into counts.
type Pixels struct {
	// FullWellAt is the exposure in which a scene's 1.0 fills the well.
	FullWellAt time.Duration
	// FullWell is the number of electrons that read as white at a gain of 1.
	// It sets the photon noise; zero turns all noise off.
	FullWell  float64
	ReadNoise float64 // electrons, root mean square
	Gain      float64 // analogue; zero means 1
	// Seed and Frame choose the noise. It does not depend on the number of cores.
	Seed, Frame uint64
}

// TypicalPixels returns the pixels of a small, modern sensor. FullWellAt is left to set.
func TypicalPixels() Pixels { return Pixels{FullWell: 10000, ReadNoise: 4} }

func (p Pixels) validate() error {
	switch {
	case p.FullWellAt <= 0:
		return errors.New("the full-well time must be positive")
	case !(p.FullWell >= 0 && p.FullWell <= 1e9):
		return fmt.Errorf("a full well of %v electrons is not between 0 and 1e9", p.FullWell)
	case !(p.ReadNoise >= 0 && p.ReadNoise <= 1e9):
		return fmt.Errorf("a read noise of %v electrons is not between 0 and 1e9", p.ReadNoise)
	case !(p.Gain >= 0 && p.Gain <= 1e4):
		return fmt.Errorf("a gain of %v is not between 0 and 10000", p.Gain)
	}
	return nil
}

// Expose fills dst, reusing its memory, with the frame that a sensor records of
// a scene when each scan line gathers light during its window. It leaves dst.Meta alone.
func (p Pixels) Expose(dst *raster.Raw, sensor addrgen.Sensor, scene Scene, windows []Window) error {
	if err := cmp.Or(sensor.Validate(), p.validate()); err != nil {
		return err
	}
	if dst == nil || scene == nil {
		return errors.New("an exposure needs a scene, and a frame to fill")
	}
	width, rows := sensor.Width, sensor.Height
	if len(windows) != rows {
		return fmt.Errorf("got %d exposure windows for %d rows", len(windows), rows)
	}
	p.Gain = cmp.Or(p.Gain, 1)
	dst.Pix = slices.Grow(dst.Pix[:0], width*rows)[:width*rows]
	dst.Width, dst.Height, dst.Bits, dst.BlackLevel, dst.Mosaic, dst.Gain = width, rows, sensor.Bits, sensor.BlackLevel, sensor.Mosaic, p.Gain

	var lines []uint16
	if sensor.Wiring.Kind != addrgen.WiredRows {
		lines = sensor.Wiring.Lines(width, rows)
	}
	workers := make([]exposer, parallel.Workers())
	parallel.Bands(rows, 16, func(worker, from, to int) {
		e := &workers[worker]
		if e.light == nil {
			e.Pixels, e.light, e.rng = p, make([]RGB, width), rand.New(&e.source)
		}
		for y := from; y < to; y++ {
			e.source.Seed(scramble(p.Seed^scramble(p.Frame)), scramble(uint64(y)))
			if lines == nil {
				e.expose(dst, scene, 0, width, y, windows[y])
				continue
			}
			for x, line := range lines[y*width:][:width] {
				e.expose(dst, scene, x, 1, y, windows[line])
			}
		}
	})
	return nil
}

// exposer is one goroutine's share of Expose.
type exposer struct {
	Pixels
	light  []RGB
	source rand.PCG
	rng    *rand.Rand
	_      [64]byte // keeps neighbours' generators off this cache line
}

// expose records n pixels of row y, from column x on, that share a window.
func (e *exposer) expose(dst *raster.Raw, scene Scene, x, n, y int, w Window) {
	scene.Light(e.light[:n], x, y, w.Open, w.Close)
	wells := float64(w.Close-w.Open) / float64(e.FullWellAt)
	black, white := float64(dst.BlackLevel), float64(dst.White())
	counts := dst.Row(y)[x:]
	for i := range n {
		filled := float64(e.light[i].through(dst.Mosaic, x+i, y)) * wells
		if !(filled > 0) {
			filled = 0
		}
		// Twice full reads as white whatever the noise, and keeps infinite light finite.
		filled = min(filled, 2/min(e.Gain, 1))
		if e.FullWell > 0 {
			filled = e.electrons(filled*e.FullWell) / e.FullWell
		}
		counts[i] = uint16(min(max(black+filled*e.Gain*(white-black), 0), white) + 0.5)
	}
}

// electrons returns a reading of a well that expects the given number, with photon and read noise.
func (e *exposer) electrons(expected float64) float64 {
	const nearlyNormal = 16
	if expected > nearlyNormal {
		return expected + e.rng.NormFloat64()*math.Sqrt(expected+e.ReadNoise*e.ReadNoise)
	}
	// Poisson's distribution, by walking up its sum.
	count, chance := 0.0, math.Exp(-expected)
	for u := e.rng.Float64(); u > chance && chance > 0; {
		u -= chance
		count++
		chance *= expected / count
	}
	return count + e.rng.NormFloat64()*e.ReadNoise
}

// scramble spreads neighbouring numbers far apart, for use as seeds.
func scramble(n uint64) uint64 {
	n = (n ^ n>>31 + 1) * 0x9e3779b97f4a7c15
	return (n ^ n>>29) * 0x9e3779b97f4a7c15
}
