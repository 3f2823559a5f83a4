// Package video adapts a V4L2 camera to package backend: it finds the sensor, wires and
// configures it, and reads its true format and timing back from the driver.
package video

import (
	"errors"
	"fmt"
	"image"
	"io"
	"slices"
	"syscall"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/boards/internal/backend"
	"github.com/rowcam/rowcam/v4l2"
)

// Spec is what a profile says of a camera.
type Spec struct {
	// Device is a video node; Receiver and Entity are parts of the names of the
	// receiver's driver and of the sensor. Any of them may be empty.
	Device, Receiver, Entity string
	// Sensor has the format to ask for, and the facts that no driver reports.
	Sensor addrgen.Sensor
	// Adopt accepts another size and depth than Sensor's.
	Adopt bool
	// Untimed says that the sensor's exposure is set behind the driver's back.
	Untimed bool
	// Corner, if not nil, is where the frame starts in the device's picture.
	Corner *image.Point
	// GainCode returns the value of the gain control for a gain. Nil leaves the control at its least.
	GainCode func(float64) int
}

// Camera is an open, configured camera, and its backend.Port.
type Camera struct {
	Place
	// Sensor has the format and timing that the device granted.
	Sensor addrgen.Sensor
	Format v4l2.Format
	// Array is the part of the pixel array that the mode reads, if the driver tells.
	Array image.Rectangle

	device   *v4l2.Device
	controls *controls // the sensor's, whether on its sub-device or on the video node
	lens     string    // the path of a lens's sub-device
	opened   []io.Closer

	registers registers
	stream    *v4l2.Stream
	data      []byte // of the last finished frame
}

// Open configures the first camera that fits and is free, so that a second call gets its twin.
func Open(spec Spec) (*Camera, error) {
	places, err := Find(&spec)
	if err != nil {
		return nil, err
	}
	var failures []error
	for _, place := range places {
		c := &Camera{Place: place, Sensor: spec.Sensor}
		if err = c.open(&spec); err == nil {
			return c, nil
		}
		failures = append(failures, err, c.Close())
		if !errors.Is(err, syscall.EBUSY) && !errors.Is(err, errNotRaw) {
			break
		}
	}
	return nil, errors.Join(failures...)
}

func (c *Camera) open(spec *Spec) (err error) {
	if c.device, err = v4l2.Open(c.Node); err != nil {
		return err
	}
	c.opened = append(c.opened, c.device)
	// Any change would spoil the frames of a program that is streaming, but this one is only refused.
	if format, err := c.device.Format(); err == nil {
		if _, err := c.device.SetFormat(format); errors.Is(err, syscall.EBUSY) {
			return err
		}
	}
	var media *v4l2.Media
	if c.Media != "" {
		if media, err = v4l2.OpenMedia(c.Media); err != nil {
			return err
		}
		c.opened = append(c.opened, media)
		if err := media.Claim(); err != nil {
			return err
		}
		if i := slices.IndexFunc(media.Entities, func(e *v4l2.Entity) bool { return e.Function == v4l2.Lens }); i >= 0 {
			c.lens = media.Entities[i].Path
		}
	}
	switch {
	case !c.device.MediaCentric:
		err = c.configureNode(spec)
	case media == nil:
		err = fmt.Errorf("%s is not the node that takes a sensor's raw frames; rowcam doctor lists those", c.Node)
	default:
		err = c.configureGraph(spec, media)
	}
	if err != nil {
		return err
	}
	if err := c.readTiming(spec); err != nil {
		return fmt.Errorf("%v: %w", c.Place, err)
	}
	return c.Sensor.Validate()
}

// Config returns the camera's side of a back end.
func (c *Camera) Config() backend.Config {
	config := backend.Config{Sensor: c.Sensor, Port: c, NoFrameSync: !c.device.FrameSync, FreeRunning: c.registers.blanking == nil}
	if c.Sensor.Control.Pulsed() {
		// The sequencer sets the pace, but only a receiver that sees frames start can stamp them then.
		config.FreeRunning = config.NoFrameSync
	}
	if c.registers.exposure != nil || c.registers.gain != nil {
		config.Registers = &c.registers
	}
	return config
}

// Close stops the camera and closes its devices.
func (c *Camera) Close() error {
	err := c.Stop()
	if c.controls != nil {
		c.controls.handBack()
	}
	for _, device := range slices.Backward(c.opened) {
		err = errors.Join(err, device.Close())
	}
	c.opened = nil
	return err
}
