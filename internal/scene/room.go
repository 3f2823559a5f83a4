package scene

import (
	"math"

	"github.com/rowcam/rowcam/addrgen/emu"
)

// The studio is laid out in these units.
const (
	roomWidth, roomHeight = 800, 600
	deskTop               = 455
	lampX, lampY          = 575, 128
)

var (
	paper = emu.RGB{0.85, 0.83, 0.76}
	soot  = emu.RGB{0.025, 0.025, 0.03}
	steel = emu.RGB{0.5, 0.53, 0.56}
	dyes  = []emu.RGB{
		{0.62, 0.05, 0.04}, {0.8, 0.3, 0.03}, {0.8, 0.62, 0.05}, {0.08, 0.4, 0.1},
		{0.03, 0.36, 0.45}, {0.04, 0.1, 0.5}, {0.35, 0.07, 0.4}, {0.7, 0.66, 0.55},
	}
)

// paintRoom returns all that stands still: a dim room, some 400 times darker
// in its corners than its lamp and the sun in its window.
func paintRoom(scale float64) *picture {
	c := newCanvas(roomWidth, roomHeight, scale)
	c.fill(box(-9, -9, roomWidth+9, deskTop+9, 0), brick)
	c.fill(box(-9, deskTop, roomWidth+9, 532, 0), wood)
	c.fill(box(-9, 531, roomWidth+9, roomHeight+9, 0), func(x, y float64) emu.RGB { return times(wood(x, y), 0.55) })
	c.write(250, 574, 23, paper, "Every row has its own time")
	c.fill(box(28, 38, 372, 302, 3), flat(paper)) // the window's frame
	paintPoster(c)
	paintBooks(c)
	c.fill(rod(fanX, fanY, fanX, deskTop+8, 6), flat(steel))
	c.fill(box(fanX-46, deskTop+2, fanX+46, deskTop+16, 7), flat(steel))
	c.fill(rod(lampX, -9, lampX, lampY-40, 1.5), flat(soot))
	c.shine(roomLight)

	paintView(c)
	c.fill(disc(lampX, lampY, 13), flat(emu.RGB{1, 0.92, 0.72}))
	shade := box(lampX-48, lampY-48, lampX+48, lampY, 1).below(func(x float64) float64 { return lampY - 46 + (x-lampX)*(x-lampX)/52 })
	c.fill(shade, func(x, y float64) emu.RGB {
		return times(emu.RGB{0.02, 0.16, 0.09}, 0.1+clamp((y-lampY+46)/46)*clamp(1-math.Abs(x-lampX+8)/60))
	})
	return &c.picture
}

// roomLight is a trace of blue everywhere, the window's glow, and a warm cone from the lamp.
func roomLight(x, y float64) emu.RGB {
	light := emu.RGB{0.006, 0.007, 0.01}
	window := math.Hypot(x-200, y-190) / 170
	addScaled(&light, &emu.RGB{1, 0.72, 0.6}, float32(0.04/(1+window*window*window*window)))
	lamp := math.Hypot(x-lampX, y-lampY) + 1
	cone := clamp(((y-lampY)/lamp - 0.62) * 5)
	addScaled(&light, &emu.RGB{1, 0.84, 0.6}, float32(cone*cone*0.62/(1+lamp*lamp/9000)))
	if y > 531 { // under the desk's edge
		return mix(emu.RGB{0.003, 0.0032, 0.004}, light, 0.04)
	}
	return light
}

func brick(x, y float64) emu.RGB {
	course, down := split(y / 22)
	place, across := split(x/58 + float64(course)/2)
	clay := times(emu.RGB{0.42, 0.27, 0.21}, (0.7+0.4*hash(place, course))*(0.7+0.6*grain(x/9, y/7)))
	joint := min(float64(min(down, 1-down))*22, float64(min(across, 1-across))*58)
	return mix(emu.RGB{0.5, 0.48, 0.44}, clay, clamp(joint-0.7))
}

func wood(x, y float64) emu.RGB {
	return mix(emu.RGB{0.3, 0.14, 0.05}, emu.RGB{0.62, 0.38, 0.17}, 0.5+0.5*math.Sin(y/2.2+14*grain(x/160, y/18)))
}

// paintPoster gives resolution something to show on: shrinking text and a colour chart.
func paintPoster(c *canvas) {
	c.fill(box(482, 205, 672, 372, 2), flat(paper))
	y := 236.0
	for i, line := range []string{"ROWCAM", "coded rolling shutter", "reset, expose, select, read out", "each row keeps a time of its own, and", "one frame holds shadows, lights and motion"} {
		size := []float64{30, 17, 12, 9.5, 8}[i]
		c.write(492, y, size, soot, line)
		y += size*0.45 + 9
	}
	for i, dye := range dyes {
		left := 492 + 21.5*float64(i)
		c.fill(box(left, 312, left+19, 335, 1), flat(dye))
		c.fill(box(left, 339, left+19, 362, 1), flat(mix(soot, paper, math.Pow(float64(i)/8, 2))))
	}
}

// paintBooks fills the darkest corner.
func paintBooks(c *canvas) {
	for shelf, bottom := range []float64{130, 240} {
		c.fill(box(686, bottom, roomWidth+9, bottom+8, 1), wood)
		for i := range 7 {
			left, top := 692+16*float64(i), bottom-58-26*hash(i, shelf)
			c.fill(box(left, top, left+14.5, bottom, 1.5), flat(dyes[(3*i+5*shelf)%len(dyes)]))
			c.fill(box(left+2, top+8, left+12.5, top+11, 0), flat(paper))
			c.write(left+3.5, bottom-14, 13, paper, string(rune('A'+7*shelf+i)))
		}
	}
}

// paintView paints the sunset behind the window. It shines by itself.
func paintView(c *canvas) {
	const sunX, sunY = 128, 186
	pane := box(38, 48, 362, 292, 0)
	c.fill(pane, func(x, y float64) emu.RGB {
		sky := mix(emu.RGB{0.12, 0.24, 0.55}, emu.RGB{0.9, 0.42, 0.14}, math.Pow(clamp((y-48)/165), 1.6))
		sky = mix(sky, emu.RGB{0.85, 0.5, 0.42}, clamp(4*grain(x/70, y/15)-2.1))
		return mix(sky, emu.RGB{1, 0.8, 0.4}, math.Exp(-math.Hypot(x-sunX, y-sunY)/42))
	})
	c.fill(disc(sunX, sunY, 16), flat(emu.RGB{1, 0.98, 0.86}))
	for i, haze := range []emu.RGB{{0.36, 0.17, 0.17}, {0.14, 0.08, 0.13}} {
		ridge := func(x float64) float64 { return 168 + 24*float64(i) + 62*grain(x/95, 7*float64(i)) }
		c.fill(pane.below(ridge), flat(haze))
	}
	for i := range 12 {
		left, top := 38+27*float64(i), 262-44*hash(i, 9)
		c.fill(box(left, top, left+25, 292, 0), flat(times(emu.RGB{0.02, 0.02, 0.04}, 0.6+hash(i, 4))))
		for j := range 3 * int((288-top)/9) {
			if x, y := left+4+6.5*float64(j%3), top+4+9*float64(j/3); hash(i, j) > 0.55 {
				c.fill(box(x, y, x+3.2, y+4.5, 0), flat(emu.RGB{0.6, 0.42, 0.12}))
			}
		}
	}
	bars := flat(emu.RGB{0.016, 0.013, 0.012})
	c.fill(box(196, 47, 204, 293, 0), bars)
	c.fill(box(37, 126, 363, 132, 0), bars)
}
