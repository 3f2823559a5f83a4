package boards

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/boards/internal/backend"
	"github.com/rowcam/rowcam/boards/internal/model"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/internal/clock"
	"github.com/rowcam/rowcam/internal/scene"
)

// Open returns the camera of a board, given the name of a built-in profile or the path of a file.
// A board that exists only in the emulator, such as "emu", comes with the zero Emulation.
func Open(nameOrPath string) (*camera.Sensor, error) {
	p, err := Load(nameOrPath)
	if err != nil {
		return nil, err
	}
	return p.Open()
}

// Imaginary reports whether the profile describes no hardware, as "emu" does not, so that it can only be emulated.
func (p *Profile) Imaginary() bool {
	f := &p.file
	return !f.Capture.exists() && p.FPGA == nil && f.Link.SPI == "" && !f.GPIO.Player.exists() && !f.Registers.exists()
}

// Emulation says what an emulated camera looks at, and how. Its zero value is ready for use.
type Emulation struct {
	// Scene is the light, by pixel of the whole sensor. Nil is a generated studio with moving things in it.
	Scene emu.Scene
	// FullWellAt is the exposure in which the scene's 1.0 reaches white at a gain of 1. Zero means 4 ms.
	FullWellAt time.Duration
	Noiseless  bool
	// Seed chooses the noise and the shake.
	Seed uint64
	// Shake is how far a hand moves the picture, as a root mean square in pixels. The gyroscope measures it.
	Shake float64
	// Subject is the distance at which the scene is sharp. The lens starts at infinity, which is zero.
	Subject camera.Dioptres
	// RealTime paces the camera by the wall clock. Otherwise its time passes only while somebody
	// waits for a frame: it runs as fast as it can, loses nothing, and repeats exactly.
	RealTime bool
}

// Emulate returns a model of the board, with its sensor's delays and limits, and
// with a lens, a flash and a gyroscope.
func (p *Profile) Emulate(e Emulation) (*camera.Sensor, error) {
	config, world, err := p.model(e)
	if err != nil {
		return nil, err
	}
	devices, err := world.Devices()
	return assemble(config, devices, err)
}

// model returns the bare emulated sensor, and the world that it is part of.
func (p *Profile) model(e Emulation) (backend.Config, *model.World, error) {
	if err := cmp.Or(p.Sensor.Validate(), e.validate()); err != nil {
		return backend.Config{}, nil, err
	}
	world := &model.World{
		Clock: &clock.Virtual{RealTime: e.RealTime}, Sensor: p.Sensor, Pixels: emu.TypicalPixels(),
		Scene: e.Scene, Subject: e.Subject, Shake: e.Shake,
	}
	if e.Noiseless {
		world.Pixels = emu.Pixels{}
	}
	world.Pixels.FullWellAt, world.Pixels.Seed = cmp.Or(e.FullWellAt, 4*time.Millisecond), e.Seed
	if e.Scene == nil {
		world.Scene = scene.Studio(p.Sensor.Width, p.Sensor.Height)
	}
	config, err := p.modelSensor(world)
	return config, world, err
}

// modelSensor returns a sensor with the profile's delays, gains and sequencer. Where
// the profile describes no real sensor, the gain goes up to 16, and the sensor itself crops and bins.
func (p *Profile) modelSensor(world *model.World) (config backend.Config, err error) {
	table := &p.file.Capture
	delays := table.delays()
	if p.Sensor.Control.Pulsed() {
		delays = backend.Delays{backend.Gain: table.Delays.Gain.frames}
		config, err = world.Coded(p.gateware(), delays)
	} else {
		config = world.Ordinary(delays)
	}
	if p.Imaginary() {
		config.MinGain, config.MaxGain = 1, 16
	} else {
		config.SetWindow = nil
	}
	table.describe(&config)
	config.Delays = delays
	return config, err
}

func (e Emulation) validate() error {
	const mostShake, nearest = 1000, 100
	switch {
	case e.FullWellAt < 0:
		return fmt.Errorf("the full-well time %v is negative", e.FullWellAt)
	case !(e.Shake >= 0 && e.Shake <= mostShake):
		return fmt.Errorf("a shake of %g pixels is not between 0 and %d", e.Shake, mostShake)
	case !(math.Abs(float64(e.Subject)) <= nearest):
		return fmt.Errorf("a subject at %g dioptres is nearer than the limit of %d", e.Subject, nearest)
	}
	return nil
}

// assemble makes a camera of a sensor and its devices, or closes the sensor if they could not be had.
func assemble(config backend.Config, devices []camera.Device, err error) (*camera.Sensor, error) {
	cam := camera.New(backend.New(config))
	for _, d := range devices {
		cam.Attach(d)
	}
	if err != nil {
		return nil, errors.Join(err, cam.Close())
	}
	return cam, nil
}
