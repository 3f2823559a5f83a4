package scene

import (
	"math"
	"time"

	"github.com/rowcam/rowcam/addrgen/emu"
)

type strobed struct {
	scene          emu.Scene
	hertz, ambient float64
}

// Strobe lights a scene with a lamp that is on for the first half of each cycle.
// While it is off, a share of the light, ambient, is left. Within an exposure the
// scene's motion is averaged as if the light were steady.
func Strobe(s emu.Scene, hertz, ambient float64) emu.Scene { return strobed{s, hertz, ambient} }

func (s strobed) Light(dst []emu.RGB, x, y int, from, to time.Duration) {
	s.scene.Light(dst, x, y, from, to)
	lit := func(cycles float64) float64 { return math.Floor(cycles)/2 + min(cycles-math.Floor(cycles), 0.5) }
	begin, end := from.Seconds()*s.hertz, max(to, from+1).Seconds()*s.hertz
	gain := float32(s.ambient + (1-s.ambient)*(lit(end)-lit(begin))/(end-begin))
	for i := range dst {
		dst[i] = emu.RGB{dst[i][0] * gain, dst[i][1] * gain, dst[i][2] * gain}
	}
}
