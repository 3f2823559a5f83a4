package raster

// Raw is one frame of sensor counts, black level included, in row order.
type Raw struct {
	Pix           []uint16
	Width, Height int
	Bits          int
	BlackLevel    int
	Mosaic        Mosaic
	// Gain is the analogue gain that the frame was taken with; 0 means unknown.
	Gain float64
	// Meta is the frame's Schedule as JSON. This package stores it and never reads it.
	Meta []byte
}

// NewRaw returns a monochrome frame of zeros.
func NewRaw(width, height, bits int) *Raw {
	return &Raw{Pix: make([]uint16, width*height), Width: width, Height: height, Bits: bits}
}

// White returns the count of a saturated pixel.
func (r *Raw) White() int { return 1<<r.Bits - 1 }

// Row returns row y.
func (r *Raw) Row(y int) []uint16 {
	return r.Pix[y*r.Width : (y+1)*r.Width : (y+1)*r.Width]
}
