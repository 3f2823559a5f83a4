package scene

import (
	"time"

	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/raster"
)

// clip shows frame i at time i/fps, linear in between. Before its first frame
// and after its last, it stands still.
type clip struct {
	frames []*picture
	fps    float64
}

// Clip returns a moving scene for a sensor of the given size. It needs at least one frame.
func Clip(frames []*raster.Image, fps float64, width, height int) emu.Scene {
	c := &clip{fps: fps}
	for _, frame := range frames {
		c.frames = append(c.frames, newPicture(frame, width, height))
	}
	return c
}

func (c *clip) Light(dst []emu.RGB, x, y int, from, to time.Duration) {
	clear(dst)
	last := float64(len(c.frames) - 1)
	// add gathers a stretch of time that lies between two frames. Its mean is its middle.
	add := func(middle, weight float64) {
		before, part := split(min(max(middle, 0), last))
		c.frames[before].add(dst, x, y, float32(weight)*(1-part))
		if part > 0 {
			c.frames[before+1].add(dst, x, y, float32(weight)*part)
		}
	}
	start, end := from.Seconds()*c.fps, to.Seconds()*c.fps
	if end <= start {
		add(start, 1)
	}
	for at := start; at < end; {
		next := end
		if at < last {
			whole, _ := split(max(at, -1))
			next = min(end, float64(whole+1))
		}
		add((at+next)/2, (next-at)/(end-start))
		at = next
	}
}
