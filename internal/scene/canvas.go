package scene

import (
	"image"
	"image/color"
	"math"

	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/label"
)

// A shape has a bounding box, and a distance to its edge that is negative inside.
type shape struct {
	left, top, right, bottom float64
	distance                 func(x, y float64) float64
}

func box(left, top, right, bottom, radius float64) shape {
	return shape{left, top, right, bottom, func(x, y float64) float64 {
		dx, dy := max(left-x, x-right)+radius, max(top-y, y-bottom)+radius
		if dx > 0 && dy > 0 {
			return math.Hypot(dx, dy) - radius
		}
		return max(dx, dy) - radius
	}}
}

func disc(x, y, radius float64) shape { return box(x-radius, y-radius, x+radius, y+radius, radius) }

// rod is a line with round ends.
func rod(x0, y0, x1, y1, radius float64) shape {
	return shape{min(x0, x1) - radius, min(y0, y1) - radius, max(x0, x1) + radius, max(y0, y1) + radius, func(x, y float64) float64 {
		along := clamp(((x-x0)*(x1-x0) + (y-y0)*(y1-y0)) / ((x1-x0)*(x1-x0) + (y1-y0)*(y1-y0)))
		return math.Hypot(x-x0-along*(x1-x0), y-y0-along*(y1-y0)) - radius
	}}
}

// below keeps the part of a shape that lies under a gentle curve.
func (s shape) below(curve func(x float64) float64) shape {
	whole := s.distance
	s.distance = func(x, y float64) float64 { return max(whole(x, y), curve(x)-y) }
	return s
}

// A paint gives the colour at each point.
type paint func(x, y float64) emu.RGB

func flat(c emu.RGB) paint { return func(_, _ float64) emu.RGB { return c } }

// canvas is a picture in the making, with a scale of its own. Its pixels are
// premultiplied by their cover, so that one canvas can slide over another.
type canvas struct {
	picture
	cover []float32
	scale float64 // pixels per unit
}

func newCanvas(width, height, scale float64) *canvas {
	w, h := int(math.Ceil(width*scale)), int(math.Ceil(height*scale))
	return &canvas{picture{pix: make([]emu.RGB, w*h), width: w, height: h}, make([]float32, w*h), scale}
}

// fill paints a shape, with smooth edges.
func (c *canvas) fill(s shape, p paint) {
	for y := max(0, int(s.top*c.scale)-1); y < min(c.height, int(s.bottom*c.scale)+2); y++ {
		for x := max(0, int(s.left*c.scale)-1); x < min(c.width, int(s.right*c.scale)+2); x++ {
			u, v := (float64(x)+0.5)/c.scale, (float64(y)+0.5)/c.scale
			if share := clamp(0.5 - s.distance(u, v)*c.scale); share > 0 {
				c.blend(y*c.width+x, p(u, v), share)
			}
		}
	}
}

// write paints a line of text whose baseline starts at (x, y).
func (c *canvas) write(x, y, size float64, ink emu.RGB, text string) {
	strip := image.Rect(0, int((y-size)*c.scale), c.width, int((y+size/2)*c.scale)+1).Intersect(image.Rect(0, 0, c.width, c.height))
	mask := image.NewAlpha(strip)
	label.Draw(mask, x*c.scale, y*c.scale, size*c.scale, color.Opaque, text)
	for i, share := range mask.Pix {
		c.blend(strip.Min.Y*c.width+i, ink, float64(share)/255)
	}
}

func (c *canvas) blend(i int, colour emu.RGB, share float64) {
	c.pix[i] = mix(c.pix[i], colour, share)
	c.cover[i] += (1 - c.cover[i]) * float32(share)
}

// shine turns the colours painted so far into light, by multiplying them with what falls on them.
func (c *canvas) shine(light paint) {
	for i := range c.pix {
		falls := light((float64(i%c.width)+0.5)/c.scale, (float64(i/c.width)+0.5)/c.scale)
		for channel := range falls {
			c.pix[i][channel] *= falls[channel]
		}
	}
}

func mix(a, b emu.RGB, share float64) emu.RGB {
	a = times(a, 1-share)
	addScaled(&a, &b, float32(share))
	return a
}

func times(c emu.RGB, k float64) emu.RGB {
	return emu.RGB{c[0] * float32(k), c[1] * float32(k), c[2] * float32(k)}
}

func clamp(v float64) float64 { return min(max(v, 0), 1) }

// hash returns a number from 0 to 1 that looks random, but depends only on its arguments.
func hash(i, j int) float64 {
	h := uint32(i)*0x9e3779b1 ^ uint32(j)*0x85ebca77
	h = (h ^ h>>15) * 0x2c1b3c6d
	h = (h ^ h>>12) * 0x297a2d39
	return float64(h>>8) / (1 << 24)
}

// grain is smooth noise from 0 to 1, with features about one unit across and three finer octaves.
func grain(x, y float64) float64 {
	var sum float64
	for weight := 8.0; weight >= 1; weight /= 2 {
		i, across := split(x)
		j, down := split(y)
		u, v := float64(across*across*(3-2*across)), float64(down*down*(3-2*down))
		sum += weight * ((hash(i, j)*(1-u)+hash(i+1, j)*u)*(1-v) + (hash(i, j+1)*(1-u)+hash(i+1, j+1)*u)*v)
		x, y = 2*x+17, 2*y+5
	}
	return sum / 15
}
