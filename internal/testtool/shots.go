package testtool

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/raster"
)

// Sensor returns a 16-bit monochrome sensor with two pointers and the emu board's timing.
func Sensor(width, rows int) addrgen.Sensor {
	return addrgen.Sensor{
		Name: "test", Width: width, Height: rows, Bits: 16, BlackLevel: 4096, Control: addrgen.TwoPointers,
		Clock: 50e6, LineTime: 20 * time.Microsecond, ResetTime: 2 * time.Microsecond, SelectTime: 15 * time.Microsecond,
		Setup: 200 * time.Nanosecond, Hold: 200 * time.Nanosecond,
	}
}

// Compile returns the Schedule of a named readout with a repeating list of exposures.
func Compile(t testing.TB, sensor addrgen.Sensor, readout string, exposures ...time.Duration) *addrgen.Schedule {
	t.Helper()
	order, err := addrgen.ParseOrder(readout, sensor)
	if err != nil {
		t.Fatal(err)
	}
	s, err := addrgen.Compile(sensor, addrgen.Shot{Order: order, Exposures: exposures})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// RandomShot returns a random sensor and a shot that compiles for it.
func RandomShot(rng *rand.Rand) (addrgen.Sensor, addrgen.Shot) {
	sensor := RandomSensor(rng)
	return sensor, RandomShotFor(rng, sensor)
}

// RandomSensor returns a pulsed sensor with up to 48 rows. Its lines are tens of
// ticks long and often full, so that resets collide and simulations are short.
func RandomSensor(rng *rand.Rand) addrgen.Sensor {
	s := Sensor(4, 1+rng.IntN(48))
	s.Clock = []addrgen.Hertz{12e6, 50e6, 100e6}[rng.IntN(3)]
	setup, hold, reset, sel := 1+rng.IntN(4), 1+rng.IntN(4), 1+rng.IntN(12), 1+rng.IntN(30)
	line := max(reset, sel) + setup + hold
	if rng.IntN(3) == 0 {
		s.Control, line = addrgen.SharedBus, reset+sel+2*(setup+hold)
	}
	line += rng.IntN(3) * rng.IntN(20)
	if rng.IntN(4) == 0 {
		s.Mosaic = raster.RGGB
	}
	ticks := func(n int) time.Duration { return s.Clock.Duration(addrgen.Ticks(n)) }
	s.Setup, s.Hold, s.ResetTime, s.SelectTime, s.LineTime = ticks(setup), ticks(hold), ticks(reset), ticks(sel), ticks(line)
	return s
}

// RandomShotFor returns a shot that compiles for a pulsed sensor: any order, any
// kind of exposure and alignment, and at times a frame time that moves resets.
func RandomShotFor(rng *rand.Rand, s addrgen.Sensor) addrgen.Shot {
	readouts := []string{"rolling", "interlaced:2", "interlaced:5", "staggered:3", "staggered:4", "lattice", "random:1", "random:2"}
	var shot addrgen.Shot
	shot.Order, _ = addrgen.ParseOrder(readouts[rng.IntN(len(readouts))], s)
	shot.Exposures = make([]time.Duration, []int{1, 2, 3, s.Height}[rng.IntN(4)])
	line := s.Timing().Line
	longest := line * addrgen.Ticks(1+rng.IntN(2*s.Height))
	for i := range shot.Exposures {
		shot.Exposures[i] = max(s.MinExposure, s.Clock.Duration(1+addrgen.Ticks(rng.Int64N(int64(longest)))))
	}
	if len(shot.Exposures) == 1 && rng.IntN(2) == 0 {
		shot.Align = addrgen.AlignMid
	}
	if free, err := addrgen.Compile(s, shot); err == nil && rng.IntN(2) == 0 {
		shot.FrameTime = s.Clock.Duration(max(1, free.Period/line+addrgen.Ticks(rng.IntN(s.Height+1)-s.Height/2)) * line)
		if _, err := addrgen.Compile(s, shot); err != nil {
			shot.FrameTime = 0
		}
	}
	return shot
}
