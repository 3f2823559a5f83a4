package doctor

import (
	"errors"
	"math"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/boards/internal/backend"
	"github.com/rowcam/rowcam/boards/internal/model"
	"github.com/rowcam/rowcam/internal/clock"
)

// light is an even scene whose brightness depends on the time.
type light func(time.Duration) float32

func (l light) Light(dst []emu.RGB, _, _ int, from, _ time.Duration) {
	for x := range dst {
		dst[x] = emu.RGB{l(from), l(from), l(from)}
	}
}

func steady(level float32) light { return func(time.Duration) float32 { return level } }

// sensor returns a model with the given delays, which its Config does not give away.
func sensor(delays backend.Delays, scene emu.Scene) backend.Config {
	const line = 20 * time.Microsecond
	world := &model.World{Clock: new(clock.Virtual), Scene: scene, Pixels: emu.TypicalPixels(), Sensor: addrgen.Sensor{
		Width: 16, Height: 16, Bits: 10, BlackLevel: 64, Control: addrgen.OneExposure,
		Clock: 1e9, LineTime: line, MinExposure: 4 * line, ExposureStep: line, FrameMargin: 4 * line,
	}}
	world.Pixels.FullWellAt = 4 * time.Millisecond
	config := world.Ordinary(delays)
	config.Delays, config.MinGain, config.MaxGain = backend.Delays{}, 1, 8
	return config
}

func TestDelaysAreFoundInAnyLight(t *testing.T) {
	for i, want := range []backend.Delays{{2, 2, 1}, {3, 2, 2}, {1, 1, 1}, {1, 4, 6}, {6, 3, 2}} {
		level := []float32{0.1, 5, 0.01, 1, 0.4}[i]
		if got, err := Delays(t.Context(), sensor(want, steady(level))); err != nil || got != want {
			t.Errorf("light %g: got %v, %v; want %v", level, got, err, want)
		}
	}
}

func TestDelaysAreNotGuessed(t *testing.T) {
	for name, config := range map[string]backend.Config{
		"darkness":     sensor(backend.Delays{2, 2, 2}, steady(0)),
		"glare":        sensor(backend.Delays{2, 2, 2}, steady(1000)),
		"a long delay": sensor(backend.Delays{2, 9, 2}, steady(0.2)),
		"flicker": sensor(backend.Delays{2, 2, 2}, light(func(at time.Duration) float32 {
			return 0.2 + 0.1*float32(math.Sin(23*at.Seconds()))
		})),
	} {
		if got, err := Delays(t.Context(), config); !errors.Is(err, ErrUnclear) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}
