// Package develop holds the steps from sensor counts to linear colour that all
// decoders share: levels, noise estimation, demosaicking and the colour matrix.
package develop

import (
	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// Levels holds the counts of no light and of a saturated pixel.
type Levels struct{ Black, White float32 }

// LevelsOf returns a sensor's levels.
func LevelsOf(s *addrgen.Sensor) Levels {
	return Levels{Black: float32(s.BlackLevel), White: float32(int(1)<<s.Bits - 1)}
}

// Row converts counts to shares of full scale, times gain. Noise below black
// stays negative, so that averages are unbiased.
func (l Levels) Row(dst []float32, counts []uint16, gain float32) {
	scale := gain / (l.White - l.Black)
	for x, count := range counts[:len(dst)] {
		dst[x] = (float32(count) - l.Black) * scale
	}
}

// Light returns a frame as one plane of shares of full scale, mosaic and all.
func Light(raw *raster.Raw, s *addrgen.Sensor) *raster.Image {
	light, levels := raster.NewImage(raw.Width, raw.Height, 1), LevelsOf(s)
	parallel.Rows(raw.Height, func(y int) { levels.Row(light.Row(0, y), raw.Row(y), 1) })
	return light
}

// Radiance is Light with each pixel divided by its exposure, so that 1 is full
// scale in the shortest.
func Radiance(raw *raster.Raw, s *addrgen.Schedule) *raster.Image {
	light, levels := raster.NewImage(raw.Width, raw.Height, 1), LevelsOf(&s.Sensor)
	shortest, _ := s.ExposureRange()
	gains := make([]float32, len(s.Rows))
	for row := range gains {
		gains[row] = float32(float64(shortest) / float64(s.Exposure(row)))
	}
	if s.Sensor.Wiring.Kind == addrgen.WiredRows {
		parallel.Rows(raw.Height, func(y int) { levels.Row(light.Row(0, y), raw.Row(y), gains[y]) })
		return light
	}
	levels.Row(light.Pix, raw.Pix, 1)
	for i, line := range s.Sensor.Wiring.Lines(raw.Width, raw.Height) {
		light.Pix[i] *= gains[line]
	}
	return light
}

// Color demosaicks one plane of light and applies the sensor's colour matrix.
// A monochrome sensor's plane is returned as it is.
func Color(light *raster.Image, s *addrgen.Sensor) *raster.Image {
	picture := Demosaic(light, s.Mosaic)
	ApplyMatrix(picture, s.ColorMatrix)
	return picture
}

// ApplyMatrix multiplies each pixel by a colour matrix, in place. Grey pictures,
// and a matrix of zeros, change nothing.
func ApplyMatrix(picture *raster.Image, matrix [9]float64) {
	if picture.Channels != 3 || matrix == [9]float64{} {
		return
	}
	var m [9]float32
	for i, v := range matrix {
		m[i] = float32(v)
	}
	parallel.Rows(picture.Height, func(y int) {
		red, green, blue := picture.Row(0, y), picture.Row(1, y), picture.Row(2, y)
		for x, r := range red {
			g, b := green[x], blue[x]
			red[x] = m[0]*r + m[1]*g + m[2]*b
			green[x] = m[3]*r + m[4]*g + m[5]*b
			blue[x] = m[6]*r + m[7]*g + m[8]*b
		}
	})
}
