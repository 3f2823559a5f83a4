package v4l2

import (
	"encoding/binary"
	"errors"
	"fmt"
	"syscall"
)

// ControlID names a control.
type ControlID uint32

// The controls of raw sensors and their lenses.
const (
	Exposure         ControlID = 0x00980911 // V4L2_CID_EXPOSURE, in lines
	AutoGain         ControlID = 0x00980912 // V4L2_CID_AUTOGAIN
	HFlip            ControlID = 0x00980914 // V4L2_CID_HFLIP
	VFlip            ControlID = 0x00980915 // V4L2_CID_VFLIP
	ExposureAuto     ControlID = 0x009a0901 // V4L2_CID_EXPOSURE_AUTO, where 1 is manual
	ExposureAbsolute ControlID = 0x009a0902 // V4L2_CID_EXPOSURE_ABSOLUTE, in units of 100 µs
	FocusAbsolute    ControlID = 0x009a090a // V4L2_CID_FOCUS_ABSOLUTE
	WideDynamicRange ControlID = 0x009a0915 // V4L2_CID_WIDE_DYNAMIC_RANGE
	SensorRotation   ControlID = 0x009a0923 // V4L2_CID_CAMERA_SENSOR_ROTATION, in degrees
	VBlank           ControlID = 0x009e0901 // V4L2_CID_VBLANK, in lines
	HBlank           ControlID = 0x009e0902 // V4L2_CID_HBLANK, in pixels
	AnalogueGain     ControlID = 0x009e0903 // V4L2_CID_ANALOGUE_GAIN, in the sensor's own code
	PixelRate        ControlID = 0x009f0902 // V4L2_CID_PIXEL_RATE, per second
	TestPattern      ControlID = 0x009f0903 // V4L2_CID_TEST_PATTERN
)

// Control describes a control that holds a number. Its limits may change with the format and with
// other controls, as those of Exposure do with VBlank.
type Control struct {
	ID                      ControlID
	Name                    string
	Min, Max, Step, Default int64
	ReadOnly                bool

	wide bool // its value has 64 bits
}

// Controls are the controls of a Device or a Subdevice.
type Controls struct{ node }

// ListControls returns the controls that hold a number, a switch, a choice or a button.
func (c *Controls) ListControls() (map[ControlID]Control, error) {
	controls := map[ControlID]Control{}
	for q := (queryControl{}); ; {
		q = queryControl{id: q.id | controlNext}
		err := call(&c.node, "list controls", ioQueryControl, &q)
		if errors.Is(err, syscall.EINVAL) || errors.Is(err, syscall.ENOTTY) {
			return controls, nil
		}
		if err != nil {
			return nil, err
		}
		if q.kind == controlClass || q.flags&(controlDisabled|controlPayload) != 0 {
			continue
		}
		controls[ControlID(q.id)] = Control{
			ID: ControlID(q.id), Name: cString(q.name[:]),
			Min: q.minimum, Max: q.maximum, Step: q.step, Default: q.defaultValue,
			ReadOnly: q.flags&controlReadOnly != 0, wide: q.kind == controlInteger64,
		}
	}
}

// Get returns the value of a control from ListControls.
func (c *Controls) Get(control Control) (int64, error) {
	return c.exchange("read", ioGetControls, control, 0)
}

// Set writes a control from ListControls, and returns the value that the driver took:
// it rounds to the step and clamps to the present limits.
func (c *Controls) Set(control Control, value int64) (int64, error) {
	if !control.wide && value != int64(int32(value)) {
		return 0, fmt.Errorf("%s: %d does not fit the 32 bits of control %q", c.path, value, control.Name)
	}
	return c.exchange("set", ioSetControls, control, value)
}

func (c *Controls) exchange(verb string, request uintptr, control Control, value int64) (int64, error) {
	one := extControl{id: uint32(control.ID)}
	// The 32-bit value shares the first bytes of the 64-bit one.
	binary.LittleEndian.PutUint64(one.value64[:], uint64(value))
	if err := call(&c.node, verb, request, &extControls{count: 1, controls: &one}); err != nil {
		return 0, fmt.Errorf("control %q of %w", control.Name, err)
	}
	value = int64(binary.LittleEndian.Uint64(one.value64[:]))
	if !control.wide {
		value = int64(int32(value))
	}
	return value, nil
}
