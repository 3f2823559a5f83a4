package video

import (
	"fmt"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/v4l2"
)

// controls are a device's controls, with their limits as last listed.
type controls struct {
	device *v4l2.Controls
	listed map[v4l2.ControlID]v4l2.Control
	// automatic holds the automatic modes as they were found.
	automatic map[v4l2.Control]int64
}

func (c *controls) refresh() (err error) {
	c.listed, err = c.device.ListControls()
	return err
}

// find returns the control, or nil if the device lacks it.
func (c *controls) find(id v4l2.ControlID) *v4l2.Control {
	if control, ok := c.listed[id]; ok {
		return &control
	}
	return nil
}

// set writes a control, and fails if the driver takes another value.
func (c *controls) set(control *v4l2.Control, value int64) error {
	took, err := c.device.Set(*control, value)
	if err == nil && took != value {
		err = fmt.Errorf("%s: control %q took %d in place of %d", c.device.Path(), control.Name, took, value)
	}
	return err
}

// setIfWritable writes a control that the device may lack, or have fixed.
func (c *controls) setIfWritable(id v4l2.ControlID, value int64) error {
	if control := c.find(id); control != nil && !control.ReadOnly {
		return c.set(control, value)
	}
	return nil
}

// takeControl undoes what another program may have left on, and sets the flips.
// It comes before the format, since flips change the mosaic and wide dynamic range the modes.
func takeControl(device *v4l2.Controls, sensor *addrgen.Sensor) (*controls, error) {
	c := &controls{device: device, automatic: map[v4l2.Control]int64{}}
	if err := c.refresh(); err != nil {
		return nil, err
	}
	for _, id := range []v4l2.ControlID{v4l2.ExposureAuto, v4l2.AutoGain} {
		if control := c.find(id); control != nil {
			if value, err := device.Get(*control); err == nil {
				c.automatic[*control] = value
			}
		}
	}
	// Most Raspberry Pi modules hold their sensor upside down.
	rotation := c.find(v4l2.SensorRotation)
	upsideDown := rotation != nil && rotation.Default == 180
	on := map[bool]int64{true: 1}
	const manual = 1
	for _, setting := range []struct {
		id    v4l2.ControlID
		value int64
	}{
		{v4l2.ExposureAuto, manual}, {v4l2.AutoGain, 0}, {v4l2.WideDynamicRange, 0}, {v4l2.TestPattern, 0},
		{v4l2.HFlip, on[sensor.FlipX != upsideDown]}, {v4l2.VFlip, on[sensor.FlipY != upsideDown]},
	} {
		if err := c.setIfWritable(setting.id, setting.value); err != nil {
			return nil, err
		}
	}
	if (sensor.FlipX && c.find(v4l2.HFlip) == nil || sensor.FlipY && c.find(v4l2.VFlip) == nil) && sensor.Control == addrgen.OneExposure {
		return nil, fmt.Errorf("%s cannot flip its picture; take flip-x and flip-y out of the profile", device.Path())
	}
	return c, nil
}

// handBack turns the automatic modes on again, or the next program to use a webcam would find its exposure stuck.
func (c *controls) handBack() {
	for control, value := range c.automatic {
		_, _ = c.device.Set(control, value) // the camera may be gone
	}
	c.automatic = nil
}
