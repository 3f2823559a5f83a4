package flow

import (
	"slices"

	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// bandRows returns how many rows of m are worth waking a core for.
func bandRows(m *raster.Image) int { return max(16, 1<<15/m.Width) }

func eachRow(m *raster.Image, work func(y int)) {
	parallel.Bands(m.Height, bandRows(m), func(_, from, to int) {
		for y := from; y < to; y++ {
			work(y)
		}
	})
}

func clampedRow(m *raster.Image, y int) []float32 { return m.Row(0, min(max(y, 0), m.Height-1)) }

// Prepare turns two grey pictures of linear light, in place, into what Estimate works
// best on: one gain brings both to a middle grey, and a square root evens out their noise.
func Prepare(a, b *raster.Image) {
	const (
		middle   = 0.4
		mostGain = 64 // a black frame must not have its noise raised to a pattern
		toe      = 0.01
	)
	var sum float64
	for y := 0; y < a.Height; y += 4 {
		for _, light := range a.Row(0, y) {
			sum += float64(light)
		}
	}
	gain := middle / max(float32(sum)/float32(a.Width*((a.Height+3)/4)), middle/mostGain)
	kernel.Compand(a.Pix, a.Pix, gain, toe)
	kernel.Compand(b.Pix, b.Pix, gain, toe)
}

// ThumbnailStep returns by how much to shrink a frame whose flow is needed at video rate.
func ThumbnailStep(width, height int) int {
	const pixels, largest = 40_000, 8
	step := 2
	for step < largest && (width/step)*(height/step) > pixels {
		step *= 2
	}
	return step
}

// Halve shrinks src into dst, which has half its size rounded up, through the
// filter 1 3 3 1.
func Halve(dst, src *raster.Image) {
	parallel.Bands(dst.Height, bandRows(dst), func(_, from, to int) {
		row := make([]float32, src.Width)
		for y := from; y < to; y++ {
			rows := [4][]float32{clampedRow(src, 2*y-1), clampedRow(src, 2*y), clampedRow(src, 2*y+1), clampedRow(src, 2*y+2)}
			kernel.Mix4(row, &rows, &[4]float32{0.125, 0.375, 0.375, 0.125})
			HalveRow(dst.Row(0, y), row)
		}
	})
}

// HalveRow is Halve along one row.
func HalveRow(dst, src []float32) {
	last := len(src) - 1
	if len(dst) > 2 {
		kernel.Decimate(dst[1:len(dst)-1], src[1:])
	}
	for _, x := range [...]int{0, len(dst) - 1} {
		dst[x] = 0.125*(src[max(2*x-1, 0)]+src[min(2*x+2, last)]) + 0.375*(src[2*x]+src[min(2*x+1, last)])
	}
}

// Smooth blurs a grey picture in place, with tents that reach the given numbers of
// pixels across and down.
func Smooth(m *raster.Image, across, down int) {
	tent := func(k, reach int) float32 { return float32(reach+1-max(k, -k)) / float32((reach+1)*(reach+1)) }
	src := &raster.Image{Pix: slices.Clone(m.Pix), Width: m.Width, Height: m.Height, Channels: 1}
	parallel.Bands(m.Height, bandRows(m), func(_, from, to int) {
		padded := make([]float32, m.Width+2*across)
		row := padded[across : across+m.Width]
		for y := from; y < to; y++ {
			clear(row)
			for k := -down; k <= down; k++ {
				kernel.AddScaled(row, clampedRow(src, y+k), tent(k, down))
			}
			repeatEnds(padded, across)
			out := m.Row(0, y)
			clear(out)
			for k := -across; k <= across; k++ {
				kernel.AddScaled(out, padded[across+k:], tent(k, across))
			}
		}
	})
}

// repeatEnds fills both margins of a row from the pixels next to them.
func repeatEnds(padded []float32, margin int) {
	last := len(padded) - 1
	for x := range margin {
		padded[x], padded[last-x] = padded[margin], padded[last-margin]
	}
}

// slopes sets dx and dy to the central differences of m.
func slopes(dx, dy, m *raster.Image) {
	eachRow(m, func(y int) { rowSlopes(dx.Row(0, y), dy.Row(0, y), m, y) })
}

func rowSlopes(dx, dy []float32, m *raster.Image, y int) {
	row, last := m.Row(0, y), m.Width-1
	dx[0], dx[last] = row[min(1, last)]-row[0], row[last]-row[max(last-1, 0)]
	if last > 1 {
		kernel.Mix2(dx[1:last], row[2:], row, 0.5, -0.5)
	}
	kernel.Mix2(dy, clampedRow(m, y+1), clampedRow(m, y-1), 0.5, -0.5)
}

// median filters m down its columns and then along its rows, five pixels at a time.
func median(m, scratch *raster.Image) {
	eachRow(m, func(y int) {
		kernel.Median5(scratch.Row(0, y), clampedRow(m, y-2), clampedRow(m, y-1), m.Row(0, y), clampedRow(m, y+1), clampedRow(m, y+2))
	})
	eachRow(m, func(y int) {
		in, out := scratch.Row(0, y), m.Row(0, y)
		copy(out, in)
		if len(out) > 4 {
			kernel.Median5(out[2:len(out)-2], in, in[1:], in[2:], in[3:], in[4:])
		}
	})
}

// Grey returns a new picture that holds the mean of m's channels.
func Grey(m *raster.Image) *raster.Image {
	grey := raster.NewImage(m.Width, m.Height, 1)
	for c := range m.Channels {
		kernel.AddScaled(grey.Pix, m.Plane(c).Pix, 1/float32(m.Channels))
	}
	return grey
}
