package raster

import (
	"fmt"
	"time"
)

// Raw is one frame of sensor counts, black level included, in row order.
type Raw struct {
	Pix           []uint16
	Width, Height int
	Bits          int
	BlackLevel    int
	// WhiteLevel is the count at saturation, if that is not 2^Bits − 1; see White.
	WhiteLevel int
	Mosaic     Mosaic
	// ColorMatrix takes sensor colours to linear sRGB, row by row. All zeros means none.
	ColorMatrix [9]float64
	// Exposure is that of the shortest row, for programs that know no Schedule; 0 means unknown.
	Exposure time.Duration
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
func (r *Raw) White() int {
	if r.WhiteLevel != 0 {
		return r.WhiteLevel
	}
	return 1<<max(r.Bits, 0) - 1
}

// Row returns row y.
func (r *Raw) Row(y int) []uint16 {
	return r.Pix[y*r.Width : (y+1)*r.Width : (y+1)*r.Width]
}

// checkLevels reports levels or a mosaic that no sensor could have.
func (r *Raw) checkLevels() error {
	switch {
	case r.Bits < 1 || r.Bits > 16:
		return fmt.Errorf("a raw frame has 1 to 16 bits, not %d", r.Bits)
	case r.BlackLevel < 0 || r.BlackLevel >= r.White() || r.White() >= 1<<r.Bits:
		return fmt.Errorf("black level %d and white level %d do not fit %d bits", r.BlackLevel, r.White(), r.Bits)
	case r.Mosaic > GBRG:
		return fmt.Errorf("unknown mosaic %d", r.Mosaic)
	}
	return nil
}
