package raster

// Image is linear light in one (grey) or three (red, green, blue) planes.
// The planes follow each other in Pix, and rows follow each other without gaps.
type Image struct {
	Pix           []float32
	Width, Height int
	Channels      int
}

// NewImage returns a black image.
func NewImage(width, height, channels int) *Image {
	return &Image{Pix: make([]float32, width*height*channels), Width: width, Height: height, Channels: channels}
}

// Plane returns channel c as a grey image that shares m's pixels.
func (m *Image) Plane(c int) *Image {
	n := m.Width * m.Height
	return &Image{Pix: m.Pix[c*n : (c+1)*n : (c+1)*n], Width: m.Width, Height: m.Height, Channels: 1}
}

// Row returns row y of channel c.
func (m *Image) Row(c, y int) []float32 {
	start := (c*m.Height + y) * m.Width
	return m.Pix[start : start+m.Width : start+m.Width]
}
