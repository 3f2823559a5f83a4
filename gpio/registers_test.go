package gpio_test

import (
	"maps"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/gpio"
	"github.com/rowcam/rowcam/internal/chipmodel"
)

var registerSensor = addrgen.Sensor{
	Width: 8, Height: 8, Bits: 10, Control: addrgen.TwoExposures, Clock: 40e6,
	LineTime: 10 * time.Microsecond, MinExposure: 17 * time.Microsecond, ExposureStep: 3 * time.Microsecond,
}

func spiRegisters() gpio.Registers {
	return gpio.Registers{RegisterMap: &gpio.RegisterMap{
		AddressBytes: 1, WriteFlag: 0x80, LowByteFirst: true, Exposures: []uint16{42, 56}, ExposureBytes: 3, LeastCode: 1,
	}}
}

func TestRegistersHoldTheExposuresThatAScheduleAchieves(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		port := spiRegisters()
		chip := chipmodel.NewRegisters(&port)
		asked := []time.Duration{time.Duration(20e3 + random.IntN(1e6)), time.Duration(20e3 + random.IntN(1e9))}
		s, err := addrgen.Compile(registerSensor, addrgen.Shot{Exposures: asked})
		noError(t, err)
		settings, err := port.ExposureSettings(registerSensor, [2]time.Duration{s.Exposure(0), s.Exposure(1)})
		noError(t, err)
		noError(t, port.Write(settings))
		for row, at := range port.Exposures {
			code := int(chip.Values[at]) | int(chip.Values[at+1])<<8 | int(chip.Values[at+2])<<16
			if got := time.Duration(17+3*(code-1)) * time.Microsecond; got != s.Exposure(row) {
				t.Fatalf("row %d is coded for %v, but the schedule says %v", row, got, s.Exposure(row))
			}
		}
	}
}

func TestI2CRegistersKeepTheBitsOutsideAMask(t *testing.T) {
	port := gpio.Registers{RegisterMap: &gpio.RegisterMap{AddressBytes: 2, FrameLength: 0x0340}, I2C: true}
	chip := chipmodel.NewRegisters(&port)
	chip.Values[0x3000] = 0xa5
	frame, err := port.FrameSettings(registerSensor, 0x1234*registerSensor.LineTime)
	noError(t, err)
	noError(t, port.Write(append(frame, gpio.Setting{Address: 0x3000, Value: 0x02, Mask: 0x03})))
	if want := (map[uint16]byte{0x0340: 0x12, 0x0341: 0x34, 0x3000: 0xa6}); !maps.Equal(chip.Values, want) {
		t.Errorf("the registers hold %x, want %x", chip.Values, want)
	}
}

// deaf loses the first few writes.
type deaf struct {
	gpio.Conn
	lose *int
}

func (d deaf) Tx(w, r []byte) error {
	if r == nil && *d.lose > 0 {
		*d.lose--
		return nil
	}
	return d.Conn.Tx(w, r)
}

func TestRegistersAreReadBack(t *testing.T) {
	port, lose := spiRegisters(), 2
	chipmodel.NewRegisters(&port)
	port.Bus = deaf{port.Bus, &lose}
	noError(t, port.Write([]gpio.Setting{{Address: 7, Value: 9, Mask: 0xff}}))
	lose = 3
	wantError(t, port.Write([]gpio.Setting{{Address: 7, Value: 5, Mask: 0xff}}), "register 7: it reads back as 0x09, not 0x05")
	wantError(t, port.Write([]gpio.Setting{{Address: 200, Mask: 0xff}}), "addresses do not reach")
	_, err := port.ExposureSettings(registerSensor, [2]time.Duration{time.Minute, time.Minute})
	wantError(t, err, "no code for 1m0s")
}

func TestSettingWithoutAMaskWritesAllBits(t *testing.T) {
	port := spiRegisters()
	wantError(t, port.Write(nil), "their bus")
	chip := chipmodel.NewRegisters(&port)
	if noError(t, port.Write([]gpio.Setting{{Address: 7, Value: 0xa5}})); chip.Values[7] != 0xa5 {
		t.Errorf("the register holds %#02x", chip.Values[7])
	}
}

func TestRegistersOutOfReachAreRefusedBeforeAnyIsWritten(t *testing.T) {
	for want, spoil := range map[string]func(*gpio.RegisterMap){
		"register 300": func(m *gpio.RegisterMap) { m.Start = []gpio.Setting{{Address: 300}} },
		"register 128": func(m *gpio.RegisterMap) { m.Exposures[1] = 126 },
		"register 200": func(m *gpio.RegisterMap) { m.FrameLength = 200 },
	} {
		m := spiRegisters().RegisterMap
		spoil(m)
		wantError(t, m.Validate(registerSensor), want)
	}
}
