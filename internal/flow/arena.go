package flow

import "github.com/rowcam/rowcam/raster"

// arena is a stack of scratch planes. They keep their memory, and their old
// contents, when they are released and taken again.
type arena struct {
	planes []*raster.Image
	used   int
}

func (a *arena) image(width, height int) *raster.Image {
	if a.used == len(a.planes) {
		a.planes = append(a.planes, new(raster.Image))
	}
	m := a.planes[a.used]
	a.used++
	if cap(m.Pix) < width*height {
		m.Pix = make([]float32, (width+2)*(height+2)) // with room to serve as a framedPlane later
	}
	*m = raster.Image{Pix: m.Pix[:width*height], Width: width, Height: height, Channels: 1}
	return m
}

func (a *arena) like(m *raster.Image) *raster.Image { return a.image(m.Width, m.Height) }

// release gives back every plane taken since used had the given value.
func (a *arena) release(used int) { a.used = used }
