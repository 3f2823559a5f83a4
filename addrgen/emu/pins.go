package emu

import "github.com/rowcam/rowcam/addrgen"

// Pins is the state of the sequencer's outputs from tick At until the next change.
// On a shared bus, both addresses hold the bus's value.
type Pins struct {
	At               addrgen.Ticks
	RST, SEL         bool
	RSTAddr, SELAddr uint16
}
