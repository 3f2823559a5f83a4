package model

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/rowcam/rowcam/camera"
)

// tremor is the movement of a hand: slow sway and faster trembling, whose
// beats leave moments of stillness. It has some sine waves on each axis.
type tremor [2][5]struct{ amplitude, omega, phase float64 }

func newTremor(seed uint64, pixels float64) *tremor {
	rng := rand.New(rand.NewPCG(seed, 0))
	t := new(tremor)
	for axis := range t {
		var power float64
		for i := range t[axis] {
			// From about 0.6 to 10 Hz, each with the same top speed.
			hertz := math.Exp2(float64(i)) * (0.5 + 0.2*rng.Float64())
			wave := &t[axis][i]
			wave.amplitude, wave.omega, wave.phase = 1/hertz, 2*math.Pi*hertz, 2*math.Pi*rng.Float64()
			power += wave.amplitude * wave.amplitude / 2
		}
		for i := range t[axis] {
			t[axis][i].amplitude *= pixels / math.Sqrt(2*power)
		}
	}
	return t
}

// path returns how far the picture has moved, in pixels right and down.
func (t *tremor) path(at time.Duration) (dx, dy float64) {
	var shift [2]float64
	for axis := range t {
		for _, wave := range t[axis] {
			shift[axis] += wave.amplitude * math.Sin(wave.omega*at.Seconds()+wave.phase)
		}
	}
	return shift[0], shift[1]
}

const (
	gyroPeriod = time.Millisecond
	gyroNoise  = 1e-3 // radians per second
	gyroMemory = time.Minute
)

// gyro measures the turns that make the tremor, behind a lens whose focal length is the sensor's width.
type gyro struct {
	*World
	tremor *tremor
	rng    *rand.Rand
	next   time.Duration
}

func newGyro(w *World) *gyro {
	return &gyro{World: w, tremor: newTremor(w.Pixels.Seed, w.Shake), rng: rand.New(rand.NewPCG(w.Pixels.Seed, 1))}
}

func (g *gyro) Read(dst []camera.GyroSample) ([]camera.GyroSample, error) {
	now := g.Clock.Now()
	for g.next = max(g.next, (now - gyroMemory).Truncate(gyroPeriod)); g.next <= now; g.next += gyroPeriod {
		sample := camera.GyroSample{Time: g.next}
		if g.Shake > 0 {
			x0, y0 := g.tremor.path(g.next - gyroPeriod/2)
			x1, y1 := g.tremor.path(g.next + gyroPeriod/2)
			// Turning about x lifts the view, so the picture sinks; turning about y moves it left.
			scale := float64(g.Sensor.Width) * gyroPeriod.Seconds()
			sample.Rate = [3]float64{(y1 - y0) / scale, (x0 - x1) / scale, 0}
		}
		if g.Pixels.FullWell > 0 {
			for axis := range sample.Rate {
				sample.Rate[axis] += gyroNoise * g.rng.NormFloat64()
			}
		}
		dst = append(dst, sample)
	}
	return dst, nil
}

func (*gyro) Close() error { return nil }
