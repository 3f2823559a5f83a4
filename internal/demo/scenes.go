package demo

import (
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/raster"
)

// hurried returns the studio with its fan and bus sped up, or with 0 stopped.
func hurried(sensor addrgen.Sensor, speed float64) emu.Scene {
	return scene.Speed(scene.Studio(sensor.Width, sensor.Height), speed)
}

// floodlit returns a span of a scene around its time 0, in some steps, with its shadows
// lifted: the methods that code time have no range to spare.
func floodlit(s emu.Scene, sensor addrgen.Sensor, span time.Duration, steps int) emu.Scene {
	frames := make([]*raster.Image, steps+1)
	for i := range frames {
		frames[i] = emu.Truth(s, sensor, span*time.Duration(i)/time.Duration(steps)-span/2)
		kernel.Root(frames[i].Pix, frames[i].Pix, 1, 0)
	}
	return delayed{scene.Clip(frames, float64(steps)/span.Seconds(), sensor.Width, sensor.Height), span / 2}
}

// delayed is a scene whose clock is ahead by some time.
type delayed struct {
	emu.Scene
	by time.Duration
}

func (d delayed) Light(dst []emu.RGB, x, y int, from, to time.Duration) {
	d.Scene.Light(dst, x, y, from+d.by, to+d.by)
}

// rolled shows each row of a scene at the time at which a rolling shutter passes it.
type rolled struct {
	emu.Scene
	sensor addrgen.Sensor
}

func (r rolled) Light(dst []emu.RGB, x, y int, from, to time.Duration) {
	delayed{r.Scene, time.Duration(y-r.sensor.Height/2) * r.sensor.LineTime}.Light(dst, x, y, from, to)
}

// stillAbove is a scene in which nothing moves above a row.
type stillAbove struct {
	emu.Scene
	row int
}

func (s stillAbove) Light(dst []emu.RGB, x, y int, from, to time.Duration) {
	if y < s.row {
		from, to = 0, 0
	}
	s.Scene.Light(dst, x, y, from, to)
}
