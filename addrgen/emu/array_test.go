package emu_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/testtool"
)

// twoRows is one legal frame of a two-row sensor: RST takes 100 ticks, SEL 750, set-up and hold 10.
func twoRows() []emu.Pins {
	return []emu.Pins{
		0: {At: 0, RST: true},
		1: {At: 100},
		2: {At: 110, RSTAddr: 1},
		3: {At: 120, RSTAddr: 1, RST: true},
		4: {At: 220, RSTAddr: 1},
		5: {At: 1100, RSTAddr: 1, SEL: true},
		6: {At: 1850, RSTAddr: 1},
		7: {At: 1860, RSTAddr: 1, SELAddr: 1},
		8: {At: 2100, RSTAddr: 1, SELAddr: 1, SEL: true},
		9: {At: 2850, RSTAddr: 1, SELAddr: 1},
	}
}

func applyAll(sensor addrgen.Sensor, changes []emu.Pins) (windows []emu.Window, err error) {
	array, err := emu.NewArray(sensor)
	for i := 0; err == nil && i < len(changes); i++ {
		windows, err = array.Apply(changes[i])
	}
	return windows, err
}

func TestArrayExposesFromResetToSelect(t *testing.T) {
	windows, err := applyAll(testtool.Sensor(1, 2), twoRows())
	if err != nil || len(windows) != 2 || windows[0] != (emu.Window{Open: 2000, Close: 22000}) || windows[1] != (emu.Window{Open: 4400, Close: 42000}) {
		t.Errorf("got %v, %v", windows, err)
	}
}

func TestArrayReportsViolations(t *testing.T) {
	for want, spoil := range map[string]func(p []emu.Pins){
		"row 0: RST lasted 1.98µs":                  func(p []emu.Pins) { p[1].At-- },
		"row 0: SEL lasted 14.98µs":                 func(p []emu.Pins) { p[6].At-- },
		"row 0: the address was held for only 180n": func(p []emu.Pins) { p[2].At-- },
		"row 1: the address was set up only 180ns":  func(p []emu.Pins) { p[3].At-- },
		"row 0: the address changed during SEL":     func(p []emu.Pins) { p[6].SEL = true; p[7].SEL = true },
		"row 1: read without having been reset":     func(p []emu.Pins) { p[3].RST = false },
		"row 0: read twice":                         func(p []emu.Pins) { p[7].SELAddr, p[8].SELAddr = 0, 0 },
		"row 2: RST addresses a row that":           func(p []emu.Pins) { p[2].RSTAddr, p[3].RSTAddr = 2, 2 },
		"row 1: reset while it is being read":       func(p []emu.Pins) { p[8].RST = true },
	} {
		changes := twoRows()
		spoil(changes)
		_, err := applyAll(testtool.Sensor(1, 2), changes)
		if _, ok := errors.AsType[*emu.Violation](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
