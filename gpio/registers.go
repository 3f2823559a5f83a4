package gpio

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/rowcam/rowcam/addrgen"
)

// Setting gives some bits of a byte-wide register a value.
type Setting struct {
	Address uint16
	Value   byte
	Mask    byte // the bits to change; 0 means all
}

// RegisterMap says where a sensor keeps its coding.
type RegisterMap struct {
	AddressBytes int  // 1 or 2, high byte first
	WriteFlag    byte // on SPI, marks a write in the first byte of the address
	LowByteFirst bool // the order of a number's bytes
	// Start is written once, before anything else.
	Start []Setting
	// Exposures holds the first address of each exposure: of the first row, and
	// of the next if the sensor alternates two.
	Exposures     []uint16
	ExposureBytes int
	// LeastCode stands for the sensor's MinExposure. Each code above it adds an ExposureStep.
	LeastCode int
	// FrameLength is the first of two bytes that count a frame's lines, or 0 if the sensor is triggered from outside.
	FrameLength uint16
}

// Validate reports why the map cannot code a sensor.
func (m *RegisterMap) Validate(s addrgen.Sensor) error {
	exposures := map[addrgen.Control]int{addrgen.OneExposure: 1, addrgen.TwoExposures: 2}[s.Control]
	switch {
	case exposures == 0:
		return fmt.Errorf("a sensor whose control is %s is coded through pins, not registers", s.Control)
	case len(m.Exposures) != exposures:
		return fmt.Errorf("a sensor whose control is %s has %d exposure registers, not %d", s.Control, exposures, len(m.Exposures))
	case m.AddressBytes < 1 || m.AddressBytes > 2 || m.ExposureBytes < 1 || m.ExposureBytes > 4 || m.LeastCode < 0:
		return errors.New("a register's address has 1 or 2 bytes, an exposure 1 to 4, and codes are not negative")
	case s.Clock.Ticks(s.ExposureStep) < 1 || s.MinExposure <= 0:
		return errors.New("a sensor that is coded through registers needs a shortest exposure and an exposure step")
	}
	all := slices.Clone(m.Start)
	for _, address := range m.Exposures {
		all = append(all, m.number(address, m.ExposureBytes, 0)...)
	}
	if m.FrameLength != 0 {
		all = append(all, m.number(m.FrameLength, 2, 0)...)
	}
	for _, s := range all {
		if _, err := m.address(s.Address); err != nil {
			return fmt.Errorf("register %d: %w", s.Address, err)
		}
	}
	return nil
}

// ExposureSettings returns the settings for exposures that a Schedule of the sensor achieves.
func (m *RegisterMap) ExposureSettings(s addrgen.Sensor, exposures [2]time.Duration) ([]Setting, error) {
	if err := m.Validate(s); err != nil {
		return nil, err
	}
	var settings []Setting
	for i, address := range m.Exposures {
		above, step := s.Clock.Ticks(exposures[i])-s.Clock.Ticks(s.MinExposure), s.Clock.Ticks(s.ExposureStep)
		code := int64(m.LeastCode) + int64(above/step)
		if above < 0 || above%step != 0 || code>>(8*m.ExposureBytes) != 0 {
			return nil, fmt.Errorf("the exposure register has no code for %v", exposures[i])
		}
		settings = append(settings, m.number(address, m.ExposureBytes, code)...)
	}
	return settings, nil
}

// FrameSettings returns the settings for a frame time that a Schedule of the sensor has.
func (m *RegisterMap) FrameSettings(s addrgen.Sensor, frameTime time.Duration) ([]Setting, error) {
	if m.FrameLength == 0 {
		return nil, nil
	}
	lines := s.Clock.Ticks(frameTime) / max(1, s.Timing().Line)
	if lines>>16 != 0 {
		return nil, fmt.Errorf("a frame time of %v is more than the 65535 lines that its register holds", frameTime)
	}
	return m.number(m.FrameLength, 2, int64(lines)), nil
}

func (m *RegisterMap) number(address uint16, size int, value int64) []Setting {
	settings := make([]Setting, size)
	for i := range settings {
		place := size - 1 - i
		if m.LowByteFirst {
			place = i
		}
		settings[i] = Setting{Address: address + uint16(i), Value: byte(value >> (8 * place)), Mask: 0xff}
	}
	return settings
}

// Registers writes a sensor's registers. It is not safe for concurrent use.
type Registers struct {
	*RegisterMap
	Bus Conn
	// I2C says that Bus reads after it has written. On SPI it does both at once.
	I2C bool
}

// Write makes each setting and reads it back. One that does not hold is tried twice more.
func (r Registers) Write(settings []Setting) error {
	const tries = 3
	if r.RegisterMap == nil || r.Bus == nil {
		return errors.New("registers need their map and their bus")
	}
	for _, s := range settings {
		var err error
		for range tries {
			if err = r.set(s); err == nil {
				break
			}
		}
		if err != nil {
			return fmt.Errorf("register %d: %w", s.Address, err)
		}
	}
	return nil
}

func (r Registers) set(s Setting) error {
	s.Mask = cmp.Or(s.Mask, 0xff)
	value := s.Value & s.Mask
	if s.Mask != 0xff {
		// A bad read would spoil the other bits for good, so two must agree.
		first, errFirst := r.read(s.Address)
		second, errSecond := r.read(s.Address)
		if errFirst != nil || errSecond != nil || first != second {
			return cmp.Or(errFirst, errSecond, errors.New("it does not read the same twice; check the sensor's wires"))
		}
		value |= first &^ s.Mask
	}
	request, err := r.address(s.Address)
	if err != nil {
		return err
	}
	request[0] |= r.WriteFlag
	if err := r.Bus.Tx(append(request, value), nil); err != nil {
		return err
	}
	got, err := r.read(s.Address)
	if err == nil && got != value {
		err = fmt.Errorf("it reads back as %#02x, not %#02x; check the sensor's power, clock and wires", got, value)
	}
	return err
}

func (r Registers) read(address uint16) (byte, error) {
	request, err := r.address(address)
	if err != nil {
		return 0, err
	}
	answer := make([]byte, 1)
	if !r.I2C {
		request = append(request, 0)
		answer = make([]byte, len(request))
	}
	err = r.Bus.Tx(request, answer)
	return answer[len(answer)-1], err
}

func (m *RegisterMap) address(address uint16) ([]byte, error) {
	request := []byte{byte(address >> 8), byte(address)}
	if m.AddressBytes == 1 && address <= 0xff {
		request = request[1:]
	}
	if len(request) != m.AddressBytes || request[0]&m.WriteFlag != 0 {
		return nil, errors.New("the sensor's addresses do not reach it; check their number of bytes and the write flag")
	}
	return request, nil
}
