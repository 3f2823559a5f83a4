package boards

import (
	"errors"
	"fmt"
	"image"
	"io"
	"runtime"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/boards/internal/backend"
	"github.com/rowcam/rowcam/boards/internal/iio"
	"github.com/rowcam/rowcam/boards/internal/video"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/gpio"
	"github.com/rowcam/rowcam/internal/clock"
)

// longestStrobe keeps a mistaken shot from burning out an LED that is driven hard.
const longestStrobe = 100 * time.Millisecond

var errNotLinux = fmt.Errorf("cameras can be opened only on Linux, not on %s; emulate the board instead", runtime.GOOS)

// hardware is a real board's camera, with the bus to its sequencer or its registers if it has one.
type hardware struct {
	*video.Camera
	bus io.Closer
}

func (h *hardware) Close() error {
	err := h.Camera.Close()
	if h.bus != nil {
		err = errors.Join(err, h.bus.Close())
	}
	return err
}

// Open returns the board's camera, with its devices. Its Info has the format and timing that the
// driver granted, which may differ from the profile's. An Imaginary board comes with the zero Emulation.
func (p *Profile) Open() (*camera.Sensor, error) {
	if p.Imaginary() {
		return p.Emulate(Emulation{})
	}
	if runtime.GOOS != "linux" {
		return nil, errNotLinux
	}
	config, board, err := p.connect()
	if err != nil {
		return nil, fmt.Errorf("%s: %w (rowcam doctor says more)", p.Name, err)
	}
	var devices []camera.Device
	if config.Link != nil && p.file.GPIO.Flash == "" {
		devices = append(devices, camera.NewFlash(config.Clock, camera.FlashInfo{Longest: longestStrobe}, nil))
	}
	if p.file.Capture.Focus != (focusTable{}) {
		// Modules with one sensor come with and without a motor.
		if lens, fault := p.openLens(board.Camera, config.Clock); fault == nil {
			devices = append(devices, lens)
		} else if !errors.Is(fault, video.ErrNoLens) {
			err = fault
		}
	}
	if p.file.Capture.Gyro.Name != "" && err == nil {
		var gyro *iio.Gyro
		if gyro, err = p.openGyro(); err == nil {
			devices = append(devices, camera.NewGyro(gyro))
		}
	}
	cam, err := assemble(config, devices, err)
	if err != nil {
		return nil, err
	}
	if err := p.file.GPIO.attach(cam); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", p.Name, withRemedy(err)), cam.Close())
	}
	return cam, nil
}

// connect returns the bare real sensor. Closing its port closes all.
func (p *Profile) connect() (config backend.Config, board *hardware, err error) {
	switch f := &p.file; {
	case p.Sensor.Control == addrgen.TwoExposures && !f.Registers.exists():
		return config, nil, errors.New("V4L2 has no control for a second exposure; say where the sensor keeps it, under [registers]")
	case f.GPIO.Player.exists() && f.Link.SPI == "":
		return config, nil, errors.New("without a sequencer's log no frame can be vouched for; play the pins with rowcam flash, and record with your receiver's own tools")
	}
	board = new(hardware)
	if board.Camera, err = video.Open(p.spec()); err != nil {
		return config, nil, err
	}
	config = board.Config()
	config.Port, config.Clock = board, new(clock.Monotonic)
	p.file.Capture.describe(&config)
	if p.Sensor.Control.Pulsed() {
		config.Link, board.bus, err = p.openLink()
	} else if p.file.Registers.exists() {
		board.bus, err = p.file.Registers.takeOver(&config)
	}
	if err != nil {
		return config, nil, errors.Join(err, board.Close())
	}
	return config, board, nil
}

func (p *Profile) spec() video.Spec {
	t := &p.file.Capture
	spec := video.Spec{Device: t.Device, Receiver: t.Receiver, Entity: t.Entity, Sensor: p.Sensor, Adopt: t.Adopt, Untimed: p.file.Registers.exists()}
	if t.Corner != nil {
		spec.Corner = &image.Point{X: t.Corner[0], Y: t.Corner[1]}
	}
	if t.Gain != (gainTable{}) {
		spec.GainCode = t.Gain.code
	}
	return spec
}

func (p *Profile) openLink() (*gpio.Link, io.Closer, error) {
	t := &p.file.Link
	if t.SPI == "" {
		return nil, nil, errors.New(`a sensor with row pointers needs a sequencer; name its bus under [link], as in spi = "/dev/spidev0.0"`)
	}
	speed, err := t.speed(p.Sensor.Clock)
	if err != nil {
		return nil, nil, err
	}
	spi, err := gpio.OpenSPI(t.SPI, speed)
	if err != nil {
		return nil, nil, err
	}
	link, err := gpio.OpenLink(spi)
	if err != nil {
		return nil, nil, errors.Join(fmt.Errorf("%s: %w", t.SPI, err), spi.Close())
	}
	return link, spi, nil
}

func (p *Profile) openLens(cam *video.Camera, clock camera.Clock) (*camera.Lens, error) {
	t := p.file.Capture.Focus
	motor, err := cam.OpenLens(float64(t.InfinityCode), float64(t.NearCode-t.InfinityCode)/float64(t.Near))
	if err != nil {
		return nil, err
	}
	lens, err := camera.NewLens(clock, t.info(), motor)
	if err != nil {
		return nil, errors.Join(err, motor.Close())
	}
	return lens, nil
}

func (p *Profile) openGyro() (*iio.Gyro, error) {
	axes, err := p.file.Capture.Gyro.axes()
	if err != nil {
		return nil, err
	}
	return iio.OpenGyro(p.file.Capture.Gyro.Name, axes)
}
