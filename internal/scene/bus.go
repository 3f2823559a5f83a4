package scene

import (
	"math"
	"time"

	"github.com/rowcam/rowcam/addrgen/emu"
)

const (
	busWidth, busHeight = 170, 128
	busTop              = 388
	busStart            = 50  // of its left end, at time 0
	busSpeed            = 300 // units per second
	busLap              = roomWidth + busWidth
)

// bus is a toy that crosses the desk again and again. Its upright edges show skew.
type bus struct {
	// sums holds each row's running sums of colour and cover, so that any blur costs the same.
	sums          [][4]float64
	width, height int
	scale         float64
}

func newBus(scale float64) *bus {
	c := newCanvas(busWidth, busHeight, scale)
	c.fill(box(2, 2, 168, 116, 9), flat(dyes[0]))
	c.fill(box(2, 50, 168, 72, 0), flat(paper))
	c.write(14, 67, 17, soot, "20 µs per line")
	for i := range 5 {
		left := 10 + 31*float64(i)
		c.fill(box(left, 13, left+26, 43, 3), flat(emu.RGB{1.6, 1.2, 0.5}))
		c.fill(box(left, 79, left+26, 104, 3), flat(emu.RGB{1.6, 1.2, 0.5}))
	}
	for _, x := range []float64{38, 132} {
		c.fill(disc(x, 115, 12), flat(soot))
		c.fill(disc(x, 115, 5), flat(steel))
	}
	c.shine(flat(emu.RGB{0.075, 0.07, 0.06}))

	t := &bus{sums: make([][4]float64, (c.width+1)*c.height), width: c.width, height: c.height, scale: scale}
	for i, colour := range c.pix {
		at := i + i/c.width
		for k, v := range [4]float32{colour[0], colour[1], colour[2], c.cover[i]} {
			t.sums[at+1][k] = t.sums[at][k] + float64(v)
		}
	}
	return t
}

// over draws the bus over a run of pixels that starts at (x, y), each size units wide.
func (t *bus) over(dst []emu.RGB, x, y, size float64, from, to time.Duration) {
	row, _ := split((y - busTop) * t.scale)
	if row < 0 || row >= t.height {
		return
	}
	sums := t.sums[row*(t.width+1):][:t.width+1]
	// upTo returns the sums from the start of the first lap to position u.
	upTo := func(u float64) (sum [4]float64) {
		laps := math.Floor(u / busLap)
		i, part := split(min((u-laps*busLap)*t.scale, float64(t.width)))
		i = max(i, 0)
		for k := range sum {
			sum[k] = laps*sums[t.width][k] + sums[i][k] + float64(part)*(sums[min(i+1, t.width)][k]-sums[i][k])
		}
		return sum
	}
	swept := math.Hypot((to-from).Seconds()*busSpeed, size)
	x -= busStart + math.Mod((from+to).Seconds()/2*busSpeed, busLap)
	for i := range dst {
		left, right := upTo(x-swept/2), upTo(x+swept/2)
		if cover := (right[3] - left[3]) / (swept * t.scale); cover > 0 {
			for k := range dst[i] {
				dst[i][k] = dst[i][k]*float32(1-cover) + float32((right[k]-left[k])/(swept*t.scale))
			}
		}
		x += size
	}
}
