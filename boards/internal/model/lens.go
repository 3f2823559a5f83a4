package model

import (
	"math"
	"slices"
	"time"

	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/camera"
)

// lensInfo is that of a phone's voice coil motor.
var lensInfo = camera.LensInfo{Far: 0, Near: 10, Latency: time.Millisecond, Travel: 10 * time.Millisecond}

type move struct {
	start    time.Duration
	from, to camera.Dioptres
}

type motor struct{ *World }

func (m motor) Focus(to camera.Dioptres) error {
	start := m.Clock.Now() + lensInfo.Latency
	m.mu.Lock()
	defer m.mu.Unlock()
	m.moves = remember(m.moves, move{start, focusAt(m.moves, start), to})
	return nil
}

func (motor) Close() error { return nil }

func focusAt(moves []move, t time.Duration) camera.Dioptres {
	for _, m := range slices.Backward(moves) {
		if m.start <= t {
			reach := (lensInfo.Near - lensInfo.Far) * camera.Dioptres(t-m.start) / camera.Dioptres(lensInfo.Travel)
			return min(max(m.to, m.from-reach), m.from+reach)
		}
	}
	return lensInfo.Far
}

// defocused blurs a scene through a square aperture, by the lens's error at the middle of each exposure.
type defocused struct {
	scene      emu.Scene
	moves      []move
	subject    camera.Dioptres
	perDioptre float64 // pixels of blur radius
}

func (w *World) throughLens(s emu.Scene) emu.Scene {
	w.mu.Lock()
	defer w.mu.Unlock()
	return defocused{s, w.moves, w.Subject, max(1, float64(w.Sensor.Width)/640)}
}

// blurRows is the most rows that are gathered for one; a wider blur samples them.
const blurRows = 9

func (d defocused) Light(dst []emu.RGB, x, y int, from, to time.Duration) {
	radius := d.perDioptre * math.Abs(float64(focusAt(d.moves, (from+to)/2)-d.subject))
	if radius == 0 {
		d.scene.Light(dst, x, y, from, to)
		return
	}
	// The outermost row and column on each side count only in part.
	reach := int(math.Ceil(radius))
	edge, side := float32(1+radius-float64(reach)), float32(2*radius+1)

	row, column := borrowRow(len(dst)+2*reach), borrowRow(len(dst)+2*reach)
	defer rowPool.Put(row)
	defer rowPool.Put(column)
	sums := *column
	clear(sums)
	rows := min(2*reach+1, blurRows)
	for i := range rows {
		dy, share := i-reach, 1/side
		if rows < 2*reach+1 {
			dy, share = int(math.Round(float64(side)*float64(i-rows/2)/blurRows)), 1.0/blurRows
		} else if i == 0 || i == rows-1 {
			share *= edge
		}
		d.scene.Light(*row, x-reach, y+dy, from, to)
		for j := range sums {
			addScaled(&sums[j], &(*row)[j], share/side)
		}
	}

	var inner emu.RGB
	for j := 1; j < 2*reach; j++ {
		addScaled(&inner, &sums[j], 1)
	}
	for i := range dst {
		dst[i] = inner
		addScaled(&dst[i], &sums[i], edge)
		addScaled(&dst[i], &sums[i+2*reach], edge)
		addScaled(&inner, &sums[i+2*reach], 1)
		addScaled(&inner, &sums[i+1], -1)
	}
}
