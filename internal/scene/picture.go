// Package scene makes the light that the emulator looks at: pictures, clips, a
// generated studio, and camera motion over any of them. Each is fitted to a
// sensor by scaling it to cover the sensor, and cropping what is left over.
package scene

import (
	"math"
	"time"

	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/raster"
)

// fit maps a sensor's pixels onto a source that covers it.
type fit struct{ left, top, step float64 }

func cover(sourceWidth, sourceHeight, width, height int) fit {
	step := min(float64(sourceWidth)/float64(width), float64(sourceHeight)/float64(height))
	return fit{(float64(sourceWidth) - step*float64(width)) / 2, (float64(sourceHeight) - step*float64(height)) / 2, step}
}

// centre returns where the middle of pixel (x, y) lies, from the source's top left corner.
func (f fit) centre(x, y int) (float64, float64) {
	return f.left + (float64(x)+0.5)*f.step, f.top + (float64(y)+0.5)*f.step
}

// picture is a still scene, no finer than the sensor. Its edges continue outwards.
type picture struct {
	pix           []emu.RGB
	width, height int
	fit           fit
}

// Picture returns a still scene for a sensor of the given size.
func Picture(m *raster.Image, width, height int) emu.Scene { return newPicture(m, width, height) }

func newPicture(m *raster.Image, width, height int) *picture {
	p := &picture{pix: make([]emu.RGB, m.Width*m.Height), width: m.Width, height: m.Height}
	for c := range 3 {
		for i, v := range m.Plane(min(c, m.Channels-1)).Pix {
			if v > 0 { // which also keeps NaN out
				p.pix[i][c] = min(v, 1e20)
			}
		}
	}
	if step := cover(p.width, p.height, width, height).step; step > 1 {
		// An even surplus keeps the crop on whole pixels, and so sharp.
		p = p.turned(width + 2*int((float64(m.Width)/step-float64(width))/2+0.5))
		p = p.turned(height + 2*int((float64(m.Height)/step-float64(height))/2+0.5))
	}
	p.fit = cover(p.width, p.height, width, height)
	return p
}

// turned returns the picture reduced to a new width, by averaging areas, and transposed.
func (p *picture) turned(width int) *picture {
	out := &picture{pix: make([]emu.RGB, width*p.height), width: p.height, height: width}
	step := float64(p.width) / float64(width)
	for x := range width {
		from, to := float64(x)*step, float64(x+1)*step
		for i := int(from); float64(i) < to && i < p.width; i++ {
			share := float32((min(to, float64(i+1)) - max(from, float64(i))) / step)
			for y := range p.height {
				addScaled(&out.pix[x*p.height+y], &p.pix[y*p.width+i], share)
			}
		}
	}
	return out
}

func (p *picture) Light(dst []emu.RGB, x, y int, _, _ time.Duration) {
	clear(dst)
	p.add(dst, x, y, 1)
}

// add adds a run of the picture, interpolated linearly, to dst.
func (p *picture) add(dst []emu.RGB, x, y int, weight float32) {
	u, v := p.fit.centre(x, y)
	top, down := split(v - 0.5)
	for row, share := range [2]float32{1 - down, down} {
		if share == 0 {
			continue
		}
		source := p.pix[min(max(top+row, 0), p.height-1)*p.width:][:p.width]
		for i := range dst {
			left, across := split(u - 0.5 + float64(i)*p.fit.step)
			addScaled(&dst[i], &source[min(max(left, 0), p.width-1)], weight*share*(1-across))
			if across > 0 {
				addScaled(&dst[i], &source[min(max(left+1, 0), p.width-1)], weight*share*across)
			}
		}
	}
}

// split returns a position's whole part and the fraction after it.
func split(v float64) (int, float32) {
	whole := math.Floor(v)
	return int(whole), float32(v - whole)
}

func addScaled(sum, c *emu.RGB, k float32) {
	sum[0] += k * c[0]
	sum[1] += k * c[1]
	sum[2] += k * c[2]
}
