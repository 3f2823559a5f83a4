package gpio

import (
	"errors"
	"fmt"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"
	"periph.io/x/host/v3/sysfs"

	"github.com/rowcam/rowcam/addrgen"
)

// SPI is a Conn over the kernel's spidev driver, in mode 0.
type SPI struct {
	conn spi.Conn
	port *sysfs.SPI
}

// OpenSPI opens a device such as /dev/spidev0.0, or a symbolic link to one.
func OpenSPI(path string, speed addrgen.Hertz) (*SPI, error) {
	numbers, err := deviceNumbers(path, "/dev/spidev%d.%d", "an SPI device such as /dev/spidev0.0")
	if err != nil {
		return nil, err
	}
	port, err := sysfs.NewSPI(numbers[0], numbers[1])
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	conn, err := port.Connect(physic.Frequency(speed)*physic.Hertz, spi.Mode0, 8)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), port.Close())
	}
	return &SPI{conn, port}, nil
}

// Tx sends w, and meanwhile fills r, which is as long or nil.
func (s *SPI) Tx(w, r []byte) error { return s.conn.Tx(w, r) }

// Close closes the device.
func (s *SPI) Close() error { return s.port.Close() }
