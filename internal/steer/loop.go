// Package steer closes loops from a camera's frames to the shot that it streams.
package steer

import (
	"sync"
	"time"

	"github.com/rowcam/rowcam/camera"
)

// Loop streams a better shot whenever a frame suggests one. A nil Loop does nothing.
type Loop struct {
	cam *camera.Sensor
	// next returns the shot that should follow a frame, or false for no change.
	// The frame's pixels last through the next call.
	next func(*camera.Frame) (camera.Shot, bool, error)

	busy sync.Mutex // held while a frame is metered
	err  error
	pix  [2][]uint16 // of the last frame, and the one before
}

// See meters a valid frame, and returns the error of this or an earlier one. A camera in real time is never
// held up: a copy is metered in the background, and frames that come meanwhile are passed over.
func (l *Loop) See(f *camera.Frame) error {
	if l == nil || !l.busy.TryLock() {
		return nil
	}
	err := l.err
	raw := *f.Raw
	raw.Pix = append(l.pix[1][:0], raw.Pix...)
	l.pix = [2][]uint16{raw.Pix, l.pix[0]}
	frame := &camera.Frame{Shot: f.Shot, Settings: f.Settings, Raw: &raw, Number: f.Number, Start: f.Start}
	if l.cam.Info().Time.Paced() {
		go l.meter(frame)
		return err
	}
	l.meter(frame)
	return l.err
}

func (l *Loop) meter(f *camera.Frame) {
	defer l.busy.Unlock()
	shot, changed, err := l.next(f)
	if err == nil && changed {
		err = l.cam.Stream(shot)
	}
	if err != nil {
		l.err = err
	}
}

// Wait returns once no frame is being metered.
func (l *Loop) Wait() {
	if l != nil {
		l.busy.Lock()
		defer l.busy.Unlock()
	}
}

// Frame returns the loop of ordinary auto-exposure.
func Frame(cam *camera.Sensor, longest time.Duration) *Loop {
	return &Loop{cam: cam, next: func(f *camera.Frame) (camera.Shot, bool, error) {
		shot := cam.Meter(f, longest)
		return shot, shot.Exposure != f.Shot.Exposure || shot.Gain != f.Shot.Gain, nil
	}}
}
