package video

import (
	"math"

	"github.com/rowcam/rowcam/internal/parallel"
)

// look is how a surface appears to the tracker: its light, and three numbers that tell it from other surfaces.
type look struct{ light, a, b, c float32 }

func (l look) plus(other look, share float32) look {
	return look{l.light + share*other.light, l.a + share*other.a, l.b + share*other.b, l.c + share*other.c}
}

// unlike returns the squared distance between two looks.
func (l look) unlike(other look, contrast float32) float32 {
	d := l.plus(other, -1)
	d.light *= 0.5 / contrast
	return d.light*d.light + d.a*d.a + d.b*d.b + d.c*d.c
}

// sketchCell is the tracker's account of one place and time.
type sketchCell struct {
	look
	vx, vy float32 // pixels per step
	decay  float32 // how fast a sample from here goes stale
}

// track sketches the scene, and looks up each sample in the sketch.
func (t *tile) track() {
	t.measureContrast()
	t.binSamples()
	t.guessMotion()
	features, head := t.net.Track(&t.scratch, &t.input)
	t.features = features
	area := head.Rows * head.Columns
	t.sketch, t.sources = zeroed(t.sketch, head.Steps*area), zeroed(t.sources, len(t.light))
	for i := range t.sketch {
		place := i % area
		c := head.Cell(i/area, place/head.Columns, place%head.Columns)
		t.sketch[i] = sketchCell{look{t.coarse.mean[place] + t.coarse.contrast[place]*c[0], c[1], c[2], c[3]}, c[4], c[5], c[6]}
	}
	parallel.Rows(t.height, func(y int) {
		row, down := between(float32(y)+0.5, 4, head.Rows)
		for x := range t.width {
			i := y*t.width + x
			column, across := between(float32(x)+0.5, 4, head.Columns)
			step, later := between(t.times[i], 2, head.Steps)
			source := &t.sources[i]
			for corner := range 8 {
				dt, dy, dx := corner>>2, corner>>1&1, corner&1
				c := &t.sketch[(step+dt)*area+(row+dy)*head.Columns+column+dx]
				share := later[dt] * down[dy] * across[dx]
				*source = sketchCell{source.plus(c.look, share), source.vx + share*c.vx, source.vy + share*c.vy, source.decay + share*c.decay}
			}
			source.decay = softplus(source.decay) / 8
		}
	})
}

// between returns the first of the two cells around a position, and the share of
// each. Beyond the middle of the outermost cell, that cell has it all.
func between(position, cellSize float32, cells int) (int, [2]float32) {
	at := clamp(position/cellSize-0.5, 0, float32(cells-1))
	first := min(int(at), cells-2)
	return first, [2]float32{1 - (at - float32(first)), at - float32(first)}
}

func softplus(v float32) float32 {
	return max(v, 0) + float32(math.Log1p(math.Exp(-float64(abs(v)))))
}
