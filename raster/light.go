package raster

import (
	"math"

	"github.com/rowcam/rowcam/internal/parallel"
)

// fromSRGB returns the light that a value from 0 to 1 stands for (IEC 61966-2-1).
func fromSRGB(v float64) float64 {
	if v <= 0.04045 {
		return v / 12.92
	}
	return math.Pow((v+0.055)/1.055, 2.4)
}

// quantise returns the code from 0 to top for some light, which it clips.
func quantise(light float32, top float64, linear bool) uint16 {
	v := min(float64(light), 1)
	switch {
	case !(v > 0):
		return 0
	case linear:
	case v <= 0.0031308:
		v *= 12.92
	default:
		v = 1.055*math.Pow(v, 1/2.4) - 0.055
	}
	return uint16(v*top + 0.5)
}

// curve holds the light of each code from 0 up.
type curve []float32

func newCurve(top int, linear bool) curve {
	c := make(curve, top+1)
	for code := range c {
		v := float64(code) / float64(top)
		if !linear {
			v = fromSRGB(v)
		}
		c[code] = float32(v)
	}
	return c
}

func (c curve) at(code int) float32 { return c[max(0, min(code, len(c)-1))] }

// interleavedLight converts red, green and blue codes.
func interleavedLight(codes []uint16, width, height, top int, linear bool) *Image {
	m, light := NewImage(width, height, 3), newCurve(top, linear)
	for c := range 3 {
		plane := m.Plane(c).Pix
		for i := range plane {
			plane[i] = light.at(int(codes[3*i+c]))
		}
	}
	return m
}

// reshape gives m a size, in its own memory if that is enough.
func (m *Image) reshape(width, height, channels int) {
	*m = Image{Pix: resized(m.Pix, width*height*channels), Width: width, Height: height, Channels: channels}
}

// rgb returns one pixel; grey fills all three colours.
func (m *Image) rgb(x, y int) [3]float32 {
	i, step := y*m.Width+x, m.Width*m.Height*(m.Channels/3)
	return [3]float32{m.Pix[i], m.Pix[i+step], m.Pix[i+2*step]}
}

// greyLight converts a frame whose values are a grey picture's codes.
func greyLight(dst *Image, r *Raw, light curve) {
	dst.reshape(r.Width, r.Height, 1)
	for i, code := range r.Pix {
		dst.Pix[i] = light.at(int(code))
	}
}

// preview turns sensor counts into light from 0 to 1, with bilinear colours.
// It knows no Schedule, so coded rows stay as they were exposed.
func preview(dst *Image, r *Raw) {
	black, gain := float32(r.BlackLevel), 1/float32(r.White()-r.BlackLevel)
	if r.Mosaic == Mono {
		dst.reshape(r.Width, r.Height, 1)
		for i, count := range r.Pix {
			dst.Pix[i] = (float32(count) - black) * gain
		}
		return
	}
	dst.reshape(r.Width, r.Height, 3)
	parallel.Rows(r.Height, func(y int) {
		for x := range r.Width {
			rgb := r.around(x, y)
			own := r.Mosaic.Channel(x, y)
			rgb[own] = float32(r.Pix[y*r.Width+x])
			for c := range rgb {
				rgb[c] = (rgb[c] - black) * gain
			}
			for c, v := range r.corrected(rgb) {
				dst.Pix[(c*r.Height+y)*r.Width+x] = v
			}
		}
	})
}

// around returns the mean count of each colour in the 3×3 pixels about (x, y).
func (r *Raw) around(x, y int) (mean [3]float32) {
	var n [3]float32
	for v := max(y-1, 0); v <= min(y+1, r.Height-1); v++ {
		for u := max(x-1, 0); u <= min(x+1, r.Width-1); u++ {
			c := r.Mosaic.Channel(u, v)
			mean[c] += float32(r.Pix[v*r.Width+u])
			n[c]++
		}
	}
	for c := range mean {
		mean[c] /= max(n[c], 1)
	}
	return mean
}

// corrected applies the colour matrix, if there is one.
func (r *Raw) corrected(rgb [3]float32) (out [3]float32) {
	if r.ColorMatrix == [9]float64{} {
		return rgb
	}
	for i, weight := range r.ColorMatrix {
		out[i/3] += float32(weight) * rgb[i%3]
	}
	return out
}
