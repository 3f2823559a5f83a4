package boards

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/boards/internal/doctor"
	"github.com/rowcam/rowcam/gpio"
	"github.com/rowcam/rowcam/internal/chipmodel"
)

// chips connects package gpio's drivers to a board's devices, or to models of them.
type chips interface {
	ice40(bitstream []byte) (*gpio.ICE40, io.Closer, error)
	link() (*gpio.Link, io.Closer, error)
	registers() (gpio.Registers, io.Closer, error)
	connect(*gpio.Player) error
}

func (p *Profile) chips(emulated bool) chips {
	if emulated {
		return modelChips{p}
	}
	return realChips{p}
}

var nothingToClose = io.NopCloser(nil)

type realChips struct{ *Profile }

func (c realChips) ice40([]byte) (port *gpio.ICE40, bus io.Closer, err error) {
	const speed = 10e6 // an iCE40 takes 1 to 25 MHz
	t := &c.file.GPIO
	port = t.ICE40.port()
	if port.Chip, err = gpio.OpenChip(t.Chip); err != nil || t.ICE40.SPI == "" {
		return port, nothingToClose, err
	}
	spi, err := gpio.OpenSPI(t.ICE40.SPI, speed)
	port.SPI = spi
	return port, spi, err
}

func (c realChips) link() (*gpio.Link, io.Closer, error) { return c.openLink() }

func (c realChips) registers() (gpio.Registers, io.Closer, error) { return c.file.Registers.open() }

func (c realChips) connect(player *gpio.Player) (err error) {
	player.Chip, err = gpio.OpenChip(c.file.GPIO.Chip)
	return err
}

type modelChips struct{ *Profile }

func (c modelChips) ice40(bitstream []byte) (*gpio.ICE40, io.Closer, error) {
	t := c.file.GPIO.ICE40
	port := t.port()
	chipmodel.NewICE40(port, t.SPI != "", bitstream)
	return port, nothingToClose, nil
}

func (c modelChips) link() (*gpio.Link, io.Closer, error) {
	g := c.gateware()
	sequencer, err := emu.NewSequencer(g)
	if err != nil {
		return nil, nil, err
	}
	link, err := gpio.OpenLink(sequencer)
	if err != nil {
		return nil, nil, err
	}
	link.Sleep = func(d time.Duration) {
		sequencer.Run(sequencer.Now() + g.Clock.Ticks(d))(func(emu.Outputs) bool { return true })
	}
	return link, nothingToClose, nil
}

func (c modelChips) registers() (gpio.Registers, io.Closer, error) {
	port := c.file.Registers.port()
	chipmodel.NewRegisters(&port)
	return port, nothingToClose, nil
}

func (modelChips) connect(player *gpio.Player) error {
	player.Chip, player.Timer = new(chipmodel.Chip), new(chipmodel.Timer)
	return nil
}

// gateware returns the limits of the board's sequencer. An imaginary one has none.
func (p *Profile) gateware() addrgen.Gateware {
	if p.FPGA == nil {
		return addrgen.Gateware{Clock: p.Sensor.Clock}
	}
	return p.FPGA.Gateware
}

// withRemedy adds what to do about a device that is missing, forbidden or busy.
func withRemedy(err error) error {
	system := doctor.Examine(os.DirFS("/"))
	remedy := system.Remedy(err)
	if errors.Is(err, fs.ErrNotExist) {
		remedy = "run this on the board, with its chip's label under [gpio] in the profile; or try --emulate"
		if file, ok := errors.AsType[*fs.PathError](err); ok {
			bus := "spi"
			if strings.Contains(file.Path, "i2c") {
				bus = "i2c"
			}
			remedy = system.BusRemedy(bus) + "; or try --emulate"
		}
	}
	if remedy == "" {
		return err
	}
	return fmt.Errorf("%w; %s", err, remedy)
}
