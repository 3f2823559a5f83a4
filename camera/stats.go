package camera

import (
	"cmp"
	"image"
)

// Histogram counts pixels by level, in equal steps from the black level to white.
type Histogram [256]int

// histogramSamples is about the most pixels that a histogram looks at.
const histogramSamples = 1 << 16

// Histogram returns the levels of all colours in a region of the frame's own pixels; the zero
// rectangle is all of them. Of a large region it counts an even sample. Without pixels it is empty.
func (f *Frame) Histogram(region image.Rectangle) Histogram {
	var h Histogram
	raw := f.Raw
	if raw == nil {
		return h
	}
	whole := image.Rect(0, 0, raw.Width, raw.Height)
	region = cmp.Or(region, whole).Intersect(whole)
	// An odd step meets every colour of the mosaic.
	step := 1
	for region.Dx()*region.Dy() > histogramSamples*step*step {
		step += 2
	}
	levels := raw.White() - raw.BlackLevel + 1
	for y := region.Min.Y; y < region.Max.Y; y += step {
		row := raw.Row(y)
		for x := region.Min.X; x < region.Max.X; x += step {
			h[min(max(0, int(row[x])-raw.BlackLevel)*len(h)/levels, len(h)-1)]++
		}
	}
	return h
}

// Quantile returns the level, from 0 at black to 1 at white, below which a share of the pixels lies.
func (h Histogram) Quantile(share float64) float64 {
	total := 0
	for _, n := range h {
		total += n
	}
	left := share * float64(total)
	for bin, n := range h {
		if n > 0 && left <= float64(n) {
			return (float64(bin) + max(0, left)/float64(n)) / float64(len(h))
		}
		left -= float64(n)
	}
	return min(1, float64(total))
}

// SharpnessMap holds the contrast in each cell of a grid over a frame, top row first.
type SharpnessMap [12][16]float64

// Sharpness returns the mean squared difference between neighbouring pixels of one colour, in units of
// full scale. It compares frames of one exposure and gain, since light and noise add to it too.
// Without pixels it is all zeros.
func (f *Frame) Sharpness() SharpnessMap {
	var m SharpnessMap
	raw := f.Raw
	if raw == nil {
		return m
	}
	step := raw.Mosaic.Period()
	// Rows with different exposures must not pass for an edge.
	shortest, longest := f.Schedule.ExposureRange()
	down := step
	if longest > shortest+shortest/100 {
		down = 0
	}
	width, height, scale := raw.Width-step, raw.Height-down, float64(raw.White()-raw.BlackLevel)
	for i := range m {
		top, bottom := i*height/len(m), (i+1)*height/len(m)
		for j := range m[i] {
			left, right := j*width/len(m[i]), (j+1)*width/len(m[i])
			if left >= right || top >= bottom {
				continue
			}
			var sum int64
			for y := top; y < bottom; y++ {
				row, below := raw.Row(y), raw.Row(y+down)
				for x := left; x < right; x++ {
					dx, dy := int64(row[x+step])-int64(row[x]), int64(below[x])-int64(row[x])
					sum += dx*dx + dy*dy
				}
			}
			m[i][j] = float64(sum) / float64((right-left)*(bottom-top)) / (scale * scale)
		}
	}
	return m
}

// Mean returns the sharpness of the whole frame.
func (m SharpnessMap) Mean() float64 {
	var sum float64
	for _, row := range m {
		for _, cell := range row {
			sum += cell
		}
	}
	return sum / float64(len(m)*len(m[0]))
}
