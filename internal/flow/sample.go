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
