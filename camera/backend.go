package camera

import (
	"context"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/raster"
)

// Backend is the hardware under a Sensor, or a model of it. Package boards
// provides them; implement one only for a camera that no profile can describe.
type Backend interface {
	Info() Info
	// Plan returns what the hardware would make of a shot, or refuses the shot.
	// It may be called at any time, from any goroutine.
	Plan(Shot) (Settings, error)
	// Step waits for the hardware's next event and answers it through q. The first
	// call starts the hardware. An error ends the Sensor.
	Step(ctx context.Context, q Queue) error
	// Close is called once, after the last Step.
	Close() error
}

// Queue is the Sensor as its Backend sees it. Each frame that is taken must be
// delivered or lost, once; the Sensor puts them back in order.
type Queue interface {
	// Take returns the next frame to expose, with its Shot and Settings, or nil for a bubble.
	Take() *Frame
	// Expect foretells the frame's Start, so that its actions can be timed.
	Expect(f *Frame, start time.Duration)
	// Deliver finishes a valid frame. It calls read for the pixels, if there is room for them.
	Deliver(f *Frame, start time.Duration, read func(dst *raster.Raw) error)
	// Lose finishes an invalid frame.
	Lose(f *Frame, why error)
}

// Info holds the facts about a camera.
type Info struct {
	// Sensor describes the whole array. A frame's Schedule describes the part that was read.
	addrgen.Sensor
	MinGain, MaxGain float64
	// Time is the clock of all the camera's frames, actions, tags and events.
	Time Clock
}

// Clock tells a camera's time.
type Clock interface {
	// String names the clock, as in "CLOCK_MONOTONIC".
	String() string
	Now() time.Duration
	// At calls f at time t, or as soon as it can after that. It returns at once.
	At(t time.Duration, f func())
	// Paced reports whether time passes by itself. Otherwise it is virtual, and
	// passes only while somebody waits for a frame.
	Paced() bool
}
