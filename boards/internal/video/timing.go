package video

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/boards/internal/backend"
	"github.com/rowcam/rowcam/v4l2"
)

// registers writes a sensor's settings to its V4L2 controls. A nil control is one that it lacks.
type registers struct {
	controls                 *controls
	sensor                   *addrgen.Sensor
	blanking, exposure, gain *v4l2.Control
	exposureUnit             time.Duration
	longestFrame             time.Duration
	gainCode                 func(float64) int
}

func (r *registers) Write(c backend.Control, v backend.Values) error {
	switch {
	case c == backend.FrameTime && r.blanking != nil:
		if v.FrameTime > r.longestFrame {
			return fmt.Errorf("%v is longer than the sensor's limit of %v", v.FrameTime, r.longestFrame)
		}
		return r.controls.set(r.blanking, count(v.FrameTime, r.sensor.LineTime)-int64(r.sensor.Height))
	case c == backend.Exposure && r.exposure != nil:
		return r.controls.set(r.exposure, count(v.Exposure[0], r.exposureUnit))
	case c == backend.Gain && r.gain != nil:
		return r.controls.set(r.gain, int64(r.gainCode(v.Gain)))
	}
	return nil
}

// count returns the whole number of units nearest to d.
func count(d, unit time.Duration) int64 { return int64((d + unit/2) / unit) }

// readTiming finds the controls that time the sensor, and takes from them what they can tell.
func (c *Camera) readTiming(spec *Spec) error {
	// A new mode has new limits.
	if err := c.controls.refresh(); err != nil {
		return err
	}
	c.registers = registers{controls: c.controls, sensor: &c.Sensor, gainCode: spec.GainCode}
	switch gain := c.controls.find(v4l2.AnalogueGain); {
	case spec.GainCode != nil && gain == nil:
		return errors.New("the profile has a gain table, but the driver has no analogue gain control")
	case spec.GainCode != nil:
		c.registers.gain = gain
	case gain != nil:
		if err := c.controls.setIfWritable(v4l2.AnalogueGain, gain.Min); err != nil {
			return err
		}
	}
	if c.Sensor.Control != addrgen.OneExposure || spec.Untimed {
		return nil // its rows are not the driver's to time
	}
	for _, id := range []v4l2.ControlID{v4l2.PixelRate, v4l2.HBlank, v4l2.VBlank, v4l2.Exposure} {
		if control := c.controls.find(id); control == nil || id == v4l2.VBlank && control.ReadOnly {
			return c.readOwnPace()
		}
	}
	return c.readBlanking()
}

// readBlanking times a raw sensor as the kernel's camera sensor interface defines it.
func (c *Camera) readBlanking() error {
	s, controls := &c.Sensor, c.controls
	line, err := c.shortestLine()
	if err != nil {
		return err
	}
	// Drivers renew the exposure's limit only when the blanking changes, which a new mode need not do.
	blanking := controls.find(v4l2.VBlank)
	for _, lines := range []int64{min(blanking.Min+blanking.Step, blanking.Max), blanking.Min} {
		if err := controls.set(blanking, lines); err != nil {
			return err
		}
	}
	if err := controls.refresh(); err != nil {
		return err
	}
	exposure := controls.find(v4l2.Exposure)

	// The profile may know of tighter limits than the driver admits: the IMX708's rounds to its step in silence.
	stated := func(d time.Duration) int64 { return count(d, s.LineTime) }
	shortest := int64(s.Height) + blanking.Min
	margin := max(shortest-exposure.Max, stated(s.FrameMargin))
	longest := min(int64(s.Height)+blanking.Max-margin, int64(addrgen.MaxTime/line)-margin)
	longest = min(longest, cmp.Or(stated(s.MaxExposure), longest))
	for limit, lines := range map[*time.Duration]int64{
		&s.MinFrameTime: shortest, &s.FrameMargin: margin, &s.MaxExposure: longest,
		&s.MinExposure:  max(exposure.Min, stated(s.MinExposure), 1),
		&s.ExposureStep: max(exposure.Step, stated(s.ExposureStep)),
	} {
		*limit = time.Duration(lines) * line
	}
	s.LineTime = line
	r := &c.registers
	r.blanking, r.exposure, r.exposureUnit, r.longestFrame = blanking, exposure, line, s.MaxExposure+s.FrameMargin
	return nil
}

// shortestLine sets the least horizontal blanking, and returns the line time that results.
func (c *Camera) shortestLine() (time.Duration, error) {
	blanking := c.controls.find(v4l2.HBlank)
	if err := c.controls.setIfWritable(v4l2.HBlank, blanking.Min); err != nil {
		return 0, err
	}
	blank, err := c.controls.device.Get(*blanking)
	if err != nil {
		return 0, err
	}
	rate, err := c.controls.device.Get(*c.controls.find(v4l2.PixelRate))
	if err != nil {
		return 0, err
	}
	pixels := int64(c.Sensor.Width) + blank
	if rate <= 0 || pixels*int64(time.Second) < rate {
		return 0, fmt.Errorf("the driver claims lines of %d pixels at %d pixels a second", pixels, rate)
	}
	return time.Duration(count(time.Duration(pixels)*time.Second, time.Duration(rate))), nil
}

// readOwnPace times a device that sets its own frame rate, such as a USB camera. The line time stays the profile's.
func (c *Camera) readOwnPace() error {
	s, r := &c.Sensor, &c.registers
	if period, err := c.device.FrameTime(); err == nil {
		s.MinFrameTime, s.LineTime = period, min(s.LineTime, period/time.Duration(s.Height))
	}
	if s.MaxExposure != 0 && s.MinExposure == s.MaxExposure {
		s.ExposureStep = 0
		return nil
	}
	if r.exposure, r.exposureUnit = c.controls.find(v4l2.ExposureAbsolute), 100*time.Microsecond; r.exposure == nil {
		r.exposure, r.exposureUnit = c.controls.find(v4l2.Exposure), s.LineTime
	}
	if r.exposure == nil {
		return errors.New("the driver has no exposure control, so a frame's exposure cannot be known; " +
			"if it is fixed, state it as both min-exposure and max-exposure in a profile")
	}
	s.MinExposure = time.Duration(max(r.exposure.Min, 1)) * r.exposureUnit
	s.MaxExposure = min(time.Duration(r.exposure.Max)*r.exposureUnit, cmp.Or(s.MinFrameTime, addrgen.MaxTime))
	s.ExposureStep = time.Duration(r.exposure.Step) * r.exposureUnit
	return nil
}
