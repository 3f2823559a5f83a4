package scene

import (
	"math"
	"time"

	"github.com/rowcam/rowcam/addrgen/emu"
)

const (
	fanX, fanY, fanRadius = 352, 296, 88
	fanBlades             = 5
	fanTurnsPerSecond     = 1.5
)

// overFan draws the fan over the light at (x, y), for a pixel that is size units
// wide. Its blur is exact: a blade's share of the time is a share of an angle.
func overFan(light *emu.RGB, x, y, size float64, from, to time.Duration) {
	dx, dy := x-fanX, y-fanY
	if dx*dx+dy*dy > (fanRadius+4+size)*(fanRadius+4+size) {
		return
	}
	r := math.Sqrt(dx*dx+dy*dy) + 1e-9
	// Angles count blades. Each is a petal, swept back a little.
	reach := min(r/(fanRadius-5), 1)
	width := 0.62 * math.Sqrt(1-math.Pow(reach, 6))
	angle := math.Atan2(dy, dx)/(2*math.Pi)*fanBlades + 0.25*reach - (from+to).Seconds()/2*fanTurnsPerSecond*fanBlades
	swept := math.Hypot((to-from).Seconds()*fanTurnsPerSecond, size/(2*math.Pi*r)) * fanBlades
	// covered returns how much of the angle from 0 to a lies on blades of a given width.
	covered := func(a, width float64) float64 {
		whole := math.Floor(a + width/2)
		return whole*width + min(a+width/2-whole, width)
	}
	share := func(width float64) float64 {
		return (covered(angle+swept/2, width) - covered(angle-swept/2, width)) / swept
	}

	blade, stripe := share(width), share(width/5)
	*light = times(*light, 1-blade)
	addScaled(light, &emu.RGB{0.008, 0.05, 0.07}, float32((blade-stripe)*(0.5+reach)))
	addScaled(light, &emu.RGB{0.11, 0.1, 0.08}, float32(stripe))
	rim, hub := clamp(0.5-(math.Abs(r-fanRadius)-2)/size), clamp(0.5-(r-13)/size)
	*light = mix(*light, times(steel, 0.06*(1.4+dx/fanRadius)), max(rim, hub))
}
