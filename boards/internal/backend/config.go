// Package backend makes a stateful sensor look stateless to package camera. It
// holds the logic that real and emulated boards share: writing each control the
// right number of frames early, feeding a sequencer, and deciding which frames
// are known for certain (Adams et al. 2010, section 4.6).
package backend

import (
	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/gpio"
)

// Config describes a sensor and the ways to reach it.
type Config struct {
	// Sensor has the size, format and timing that the device granted.
	Sensor addrgen.Sensor
	Clock  camera.Clock
	Port   Port
	// Link reaches the sequencer of a sensor with row pointers, and is nil for others.
	Link *gpio.Link
	// Registers may be nil for a sensor that a sequencer drives at a fixed gain.
	Registers Registers
	Delays    Delays
	// MinGain and MaxGain bound the analogue gain; zeros mean that it is fixed at 1.
	MinGain, MaxGain float64
	// RoundGain returns the gain of the code nearest to one within bounds. Nil means any gain.
	RoundGain func(float64) float64
	// SetWindow, called while the port is stopped, has the sensor crop and bin. Without it,
	// that is done in software on a sensor with one exposure per frame, and refused on others.
	SetWindow func(Window) error
	// Skip is the number of frames to discard after streaming starts.
	Skip int
	// NoFrameSync says that the port reports only buffers. Each change of settings
	// then costs a frame, since a write may land on either side of a frame's start.
	NoFrameSync bool
	// FreeRunning says that the device keeps a frame time of its own, so that
	// timestamps cannot be checked against the schedules. Under a sequencer it says
	// that they may mark a frame's arrival, not the start of its readout.
	FreeRunning bool
}

// Delays says, for each Control, that a value written while frame n is read
// out first holds for frame n + delay. Less than 1 counts as 1.
type Delays [controls]int

// New returns the back end for a sensor.
func New(c Config) camera.Backend {
	if c.Link != nil {
		return newCoded(c)
	}
	return newOrdinary(c)
}
