package boards

import (
	"cmp"
	"errors"
	"io"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/boards/internal/backend"
	"github.com/rowcam/rowcam/gpio"
)

// registersTable is a profile's [registers] table, for a sensor that no kernel driver
// owns and that is told its exposures over SPI or I2C. See gpio.RegisterMap for the keys' meanings.
type registersTable struct {
	SPI     string        `toml:"spi"`
	Speed   addrgen.Hertz `toml:"speed"`
	I2C     string        `toml:"i2c"`
	Address uint8         `toml:"i2c-address"`

	AddressBytes int   `toml:"address-bytes"`
	WriteFlag    uint8 `toml:"write-flag"`
	LowByteFirst bool  `toml:"low-byte-first"`
	Start        []struct {
		Address uint16 `toml:"address"`
		Value   uint8  `toml:"value"`
		Mask    uint8  `toml:"mask"` // without one, all bits
	} `toml:"start"`
	Exposures     []uint16 `toml:"exposures"`
	ExposureBytes int      `toml:"exposure-bytes"`
	LeastCode     int      `toml:"least-code"`
	FrameLength   uint16   `toml:"frame-length"`
}

func (t *registersTable) exists() bool { return t.SPI != "" || t.I2C != "" || len(t.Exposures) > 0 }

func (t *registersTable) validate(s addrgen.Sensor) error {
	switch {
	case !t.exists():
		return nil
	case t.SPI != "" && t.I2C != "":
		return errors.New(`the registers lie on one bus; to leave a base's, write spi = "" and write-flag = 0, or i2c = ""`)
	case t.SPI == "" && t.I2C == "":
		return errors.New(`the registers lie on one bus: give spi = "/dev/spidevB.C" or i2c = "/dev/i2c-N"`)
	case t.I2C != "" && (t.Address < 0x08 || t.Address > 0x77 || t.WriteFlag != 0):
		return errors.New("registers on I2C need an i2c-address from 0x08 to 0x77, and no write-flag")
	case t.SPI != "" && t.WriteFlag == 0:
		return errors.New("registers on SPI need the write-flag that tells a write from a read")
	}
	return t.port().Validate(s)
}

// port returns the registers without their bus.
func (t *registersTable) port() gpio.Registers {
	m := &gpio.RegisterMap{
		AddressBytes: t.AddressBytes, WriteFlag: t.WriteFlag, LowByteFirst: t.LowByteFirst,
		Exposures: t.Exposures, ExposureBytes: t.ExposureBytes, LeastCode: t.LeastCode, FrameLength: t.FrameLength,
	}
	for _, s := range t.Start {
		m.Start = append(m.Start, gpio.Setting{Address: s.Address, Value: s.Value, Mask: cmp.Or(s.Mask, 0xff)})
	}
	return gpio.Registers{RegisterMap: m, I2C: t.I2C != ""}
}

func (t *registersTable) open() (gpio.Registers, io.Closer, error) {
	var bus interface {
		gpio.Conn
		io.Closer
	}
	var err error
	if t.I2C != "" {
		bus, err = gpio.OpenI2C(t.I2C, uint16(t.Address))
	} else {
		bus, err = gpio.OpenSPI(t.SPI, cmp.Or(t.Speed, 1e6))
	}
	if err != nil {
		return gpio.Registers{}, nil, err
	}
	port := t.port()
	port.Bus = bus
	return port, bus, nil
}

// takeOver starts the sensor, and has a camera's exposures written to its registers.
func (t *registersTable) takeOver(config *backend.Config) (io.Closer, error) {
	port, bus, err := t.open()
	if err != nil {
		return nil, err
	}
	if err := port.Write(port.Start); err != nil {
		return nil, errors.Join(err, bus.Close())
	}
	config.Registers = sensorRegisters{port, config.Sensor, config.Registers}
	config.FreeRunning = t.FrameLength == 0
	return bus, nil
}

// sensorRegisters times a sensor through its registers, and leaves the gain to the receiver's driver.
type sensorRegisters struct {
	port   gpio.Registers
	sensor addrgen.Sensor
	driver backend.Registers // may be nil
}

func (r sensorRegisters) Write(c backend.Control, v backend.Values) (err error) {
	var settings []gpio.Setting
	switch {
	case c == backend.FrameTime:
		settings, err = r.port.FrameSettings(r.sensor, v.FrameTime)
	case c == backend.Exposure:
		settings, err = r.port.ExposureSettings(r.sensor, v.Exposure)
	case r.driver != nil:
		return r.driver.Write(c, v)
	}
	if err != nil {
		return err
	}
	return r.port.Write(settings)
}
