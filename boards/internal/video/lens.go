package video

import (
	"errors"
	"fmt"
	"math"

	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/v4l2"
)

// ErrNoLens says that the kernel shows no focus motor.
var ErrNoLens = errors.New("no focus motor found")

// Lens drives a voice coil, whose travel is nearly proportional to both its code and the dioptres.
type Lens struct {
	controls   controls
	focus      *v4l2.Control
	infinity   float64
	perDioptre float64
	subdevice  *v4l2.Subdevice // nil if the motor is a control of the camera itself
}

// OpenLens opens the camera's focus motor, which has power until Close.
func (c *Camera) OpenLens(infinityCode, codesPerDioptre float64) (_ *Lens, err error) {
	l := &Lens{controls: *c.controls, infinity: infinityCode, perDioptre: codesPerDioptre}
	if c.lens != "" {
		if l.subdevice, err = v4l2.OpenSubdevice(c.lens); err != nil {
			return nil, err
		}
		l.controls = controls{device: &l.subdevice.Controls}
		err = l.controls.refresh()
	}
	if l.focus = l.controls.find(v4l2.FocusAbsolute); l.focus == nil && err == nil {
		err = fmt.Errorf("%v: %w", c.Place, ErrNoLens)
	}
	if err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}

// Focus starts a move.
func (l *Lens) Focus(to camera.Dioptres) error {
	steps := math.Round((l.infinity + l.perDioptre*float64(to) - float64(l.focus.Min)) / float64(l.focus.Step))
	return l.controls.set(l.focus, l.focus.Min+int64(steps)*l.focus.Step)
}

// Close lets the motor rest.
func (l *Lens) Close() error {
	if l.subdevice == nil {
		return nil
	}
	return l.subdevice.Close()
}
