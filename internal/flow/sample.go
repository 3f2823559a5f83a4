package flow

import "github.com/rowcam/rowcam/raster"

// Linear interpolates a grey picture, whose edges repeat outwards.
func Linear(m *raster.Image, x, y float32) float32 {
	x0, fx := split(x, m.Width)
	y0, fy := split(y, m.Height)
	x1 := min(x0+1, m.Width-1)
	above, below := m.Pix[y0*m.Width:], m.Pix[min(y0+1, m.Height-1)*m.Width:]
	top := above[x0] + fx*(above[x1]-above[x0])
	return top + fy*(below[x0]+fx*(below[x1]-below[x0])-top)
}

// CubicRow interpolates along one row, whose ends repeat outwards.
func CubicRow(row []float32, x float32) float32 {
	i, t := split(x, len(row))
	w0, w1, w2, w3 := CubicWeights(t)
	last := len(row) - 1
	return w0*row[max(i-1, 0)] + w1*row[i] + w2*row[min(i+1, last)] + w3*row[min(i+2, last)]
}

// Cubic interpolates a grey picture, whose edges repeat outwards.
func Cubic(m *raster.Image, x, y float32) float32 {
	i, fx := split(x, m.Width)
	j, fy := split(y, m.Height)
	w0, w1, w2, w3 := CubicWeights(fx)
	i0, i2, i3 := max(i-1, 0), min(i+1, m.Width-1), min(i+2, m.Width-1)
	across := func(y int) float32 {
		row := m.Pix[y*m.Width:]
		return w0*row[i0] + w1*row[i] + w2*row[i2] + w3*row[i3]
	}
	v0, v1, v2, v3 := CubicWeights(fy)
	return v0*across(max(j-1, 0)) + v1*across(j) + v2*across(min(j+1, m.Height-1)) + v3*across(min(j+2, m.Height-1))
}
