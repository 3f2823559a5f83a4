package backend

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/camera"
)

// device is what ordinary and coded back ends have in common: planning, and a port with a watchdog.
type device struct {
	Config
	streaming bool
	window    Window        // that the sensor reads
	held      *camera.Frame // taken from the queue, and not yet issued
	starved   int           // events since the last buffer that made sense
}

const (
	// patience is how long a sensor may be silent, beyond the frames that it is known to be exposing.
	patience = 2 * time.Second
	// starvation is the most events that may pass without such a buffer.
	starvation = 64
)

func newDevice(c Config) device {
	if c.MaxGain == 0 {
		c.MinGain, c.MaxGain = 1, 1
	}
	for i, delay := range c.Delays {
		c.Delays[i] = max(1, delay)
	}
	return device{Config: c, window: Whole(&c.Sensor)}
}

func (d *device) Info() camera.Info {
	return camera.Info{Sensor: d.Sensor, MinGain: d.MinGain, MaxGain: d.MaxGain, Time: d.Clock}
}

func (d *device) Plan(shot camera.Shot) (camera.Settings, error) {
	w, err := windowFor(&d.Sensor, shot)
	if err != nil {
		return camera.Settings{}, err
	}
	settings := camera.Settings{Region: w.Region, Bin: w.Bin}
	if settings.Gain, err = d.planGain(shot.Gain); err != nil {
		return camera.Settings{}, err
	}
	if !d.Sensor.Control.Pulsed() && slices.ContainsFunc(shot.Actions, func(a camera.Action) bool { return a.Strobe != 0 }) {
		return camera.Settings{}, fmt.Errorf("%s has no sequencer, and so no strobe pin", d.Sensor.Name)
	}
	settings.Schedule, err = d.compile(w, shot.Coding())
	return settings, err
}

// compile returns the schedule of a window's rows, whether the sensor cuts it out or the host does.
func (d *device) compile(w Window, coding addrgen.Shot) (*addrgen.Schedule, error) {
	s := &d.Sensor
	// A sensor that runs its own rows is limited by the register of its frame time.
	if longest := s.MaxExposure + s.FrameMargin; !s.Control.Pulsed() && s.MaxExposure != 0 && coding.FrameTime > longest {
		return nil, fmt.Errorf("frame time %v is longer than %s's limit of %v", coding.FrameTime, s.Name, longest)
	}
	onHost := d.SetWindow == nil && w != Whole(s)
	if onHost && s.Control != addrgen.OneExposure {
		return nil, fmt.Errorf("%s can neither crop nor bin; take the whole frame", s.Name)
	}
	schedule, err := addrgen.Compile(w.Of(*s), coding)
	if err != nil || !onHost {
		return schedule, err
	}
	// The window's rows have passed as rolling and alike, so the whole sensor's are too.
	if schedule, err = addrgen.Compile(*s, addrgen.Shot{Exposures: coding.Exposures[:1], FrameTime: coding.FrameTime}); err != nil {
		return nil, err
	}
	return w.cutSchedule(schedule), nil
}

func (d *device) planGain(asked float64) (float64, error) {
	gain := cmp.Or(asked, d.MinGain)
	// A gain of 1 is taken to mean the least, which on some sensors is a little more.
	if !(gain >= min(1, d.MinGain) && gain <= d.MaxGain) {
		return 0, fmt.Errorf("gain %g is outside %s's range of %.4g to %.4g", asked, d.Sensor.Name, d.MinGain, d.MaxGain)
	}
	gain = max(gain, d.MinGain)
	if d.RoundGain != nil {
		gain = d.RoundGain(gain)
	}
	return gain, nil
}

// windowOf returns the window that the sensor must read for a frame.
func (d *device) windowOf(f *camera.Frame) Window {
	if d.SetWindow == nil {
		return d.window
	}
	return Window{f.Region, f.Bin}
}

// peek returns the next frame to issue, or nil if there is none. The caller that issues it clears held.
func (d *device) peek(q camera.Queue) *camera.Frame {
	if d.held == nil {
		d.held = q.Take()
	}
	return d.held
}

// prepare stops the port, and sets the window for the next frame.
func (d *device) prepare(q camera.Queue) error {
	if d.streaming {
		d.streaming = false
		if err := d.Port.Stop(); err != nil {
			return err
		}
	}
	if f := d.peek(q); f != nil && d.windowOf(f) != d.window {
		d.window = d.windowOf(f)
		return d.SetWindow(d.window)
	}
	return nil
}

func (d *device) startPort() error {
	err := d.Port.Start()
	d.streaming, d.starved = err == nil, 0
	return err
}

// wait returns the port's next event. Busy is the time that the frames under way may take.
func (d *device) wait(ctx context.Context, busy time.Duration) (Event, error) {
	event, err := d.Port.Wait(ctx, patience+busy)
	switch d.starved++; {
	case errors.Is(err, ErrSilent):
		return event, fmt.Errorf("%s: %w in %v; check the sensor's cable, and run rowcam doctor", d.Sensor.Name, err, (patience + busy).Round(time.Second/10))
	case err != nil:
		return event, fmt.Errorf("%s: %w", d.Sensor.Name, err)
	case d.starved > starvation:
		return event, fmt.Errorf("%s: the driver keeps reporting, but delivers no new frame with a sound number and timestamp; run rowcam doctor", d.Sensor.Name)
	}
	return event, nil
}

func (d *device) Close() error {
	var err error
	if d.streaming {
		err = d.Port.Stop()
	}
	if clock, ok := d.Clock.(interface{ Stop() }); ok {
		clock.Stop()
	}
	return errors.Join(err, d.Port.Close())
}

// actionsDue returns when the first call of a frame's actions must be made, counted from its time 0.
func actionsDue(f *camera.Frame) (due time.Duration, found bool) {
	for _, a := range f.Shot.Actions {
		if at := a.Time(f.Schedule) - a.Latency; a.Do != nil && (!found || at < due) {
			due, found = at, true
		}
	}
	return due, found
}

var errDamaged = fmt.Errorf("%w: the driver marked its buffer as damaged", camera.ErrDropped)

// lose finishes a frame as invalid and forgets it, unless there is none.
func lose(q camera.Queue, f **camera.Frame, why error) {
	if *f != nil {
		q.Lose(*f, why)
		*f = nil
	}
}

// shortestShot returns the schedule of a bubble in the present window. A frame time of 0 is the least.
func (d *device) shortestShot(frameTime time.Duration) (*addrgen.Schedule, error) {
	s := d.window.Of(d.Sensor)
	return addrgen.Compile(s, addrgen.Shot{Exposures: []time.Duration{max(s.MinExposure, s.LineTime)}, FrameTime: frameTime})
}

// writeControl sets one control.
func (d *device) writeControl(c Control, v Values) error {
	if err := d.Registers.Write(c, v); err != nil {
		return fmt.Errorf("%s: setting the %v: %w", d.Sensor.Name, c, err)
	}
	return nil
}

// latchGuard returns how long before a frame's timestamp a write must have ended.
// The sensor latches its controls a little earlier, by how much no datasheet says.
func latchGuard(shortestFrame time.Duration) time.Duration {
	return min(time.Millisecond, shortestFrame/8)
}
