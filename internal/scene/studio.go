package scene

import (
	"math"
	"time"

	"github.com/rowcam/rowcam/addrgen/emu"
)

type studio struct {
	room *picture
	bus  *bus
	fit  fit // to the room's units
}

// Studio returns the generated scene: deep shadows, a lamp and a sunset that
// reach 1.0, fine text, a spinning fan and a toy bus that crosses in three seconds.
func Studio(width, height int) emu.Scene {
	s := &studio{fit: cover(roomWidth, roomHeight, width, height)}
	scale := min(1/s.fit.step, 2) // finer than this would only cost time
	s.room, s.bus = paintRoom(scale), newBus(scale)
	// Cropping on whole pixels keeps the text sharp.
	s.room.fit = fit{math.Floor(s.fit.left * scale), math.Floor(s.fit.top * scale), s.fit.step * scale}
	return s
}

func (s *studio) Light(dst []emu.RGB, x, y int, from, to time.Duration) {
	s.room.Light(dst, x, y, from, to)
	u, v := s.fit.centre(x, y)
	if math.Abs(v-fanY) < fanRadius+4+s.fit.step {
		for i := range dst {
			overFan(&dst[i], u+float64(i)*s.fit.step, v, s.fit.step, from, to)
		}
	}
	s.bus.over(dst, u, v, s.fit.step, from, to)
}
