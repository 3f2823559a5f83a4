package emu_test

import (
	"fmt"
	"log"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
)

// wall is a Scene that is evenly lit, and never changes.
type wall float32

func (w wall) Light(dst []emu.RGB, _, _ int, _, _ time.Duration) {
	for i := range dst {
		dst[i] = emu.RGB{float32(w), float32(w), float32(w)}
	}
}

func ExampleSimulate() {
	sensor := addrgen.Sensor{
		Width: 8, Height: 4, Bits: 10, Control: addrgen.TwoPointers, Clock: 50e6,
		LineTime: 20 * time.Microsecond, ResetTime: 2 * time.Microsecond, SelectTime: 15 * time.Microsecond,
	}
	s, err := addrgen.Compile(sensor, addrgen.Shot{Exposures: []time.Duration{time.Millisecond, 4 * time.Millisecond}})
	if err != nil {
		log.Fatal(err)
	}
	raw, err := emu.Simulate(s, wall(0.2), emu.Pixels{}) // without noise
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(raw.Row(0)[0], raw.Row(1)[0], "of", raw.White())
	// Output: 205 818 of 1023
}
