package live

import (
	"bytes"
	"context"
	"errors"
	"image/jpeg"
	"sync"
	"time"

	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/camera/modes"
)

const (
	viewQuality = 80
	// countEvery is how often the counts are published. That goes on when no frame is valid.
	countEvery = 250 * time.Millisecond
	// rateSpan is how many of those periods the frame rate is averaged over.
	rateSpan = 8
)

// session is one spell of the camera being open.
type session struct {
	cam    *camera.Sensor
	finder *modes.Viewfinder
	// The mode began to meter at this time on cam's clock, and after this many frames. The Camera's lock guards both.
	since      time.Duration
	sinceFrame int64
}

var errIdle = errors.New("nobody is watching")

// runSession streams until the camera is idle, which is no error, or fails.
func (c *Camera) runSession(ctx context.Context) error {
	cam, err := c.open()
	if err != nil {
		return err
	}
	defer cam.Close()
	s, err := c.begin(cam)
	if err != nil {
		return err
	}
	go c.watchButton(cam)
	ctx, stop := context.WithCancelCause(ctx)
	var counting sync.WaitGroup
	counting.Go(func() { c.count(ctx, s, stop) })
	stop(c.show(ctx, s))
	counting.Wait()

	c.publish(func(now *Snapshot) { c.session, now.Running, now.FrameRate, now.Picture = nil, false, 0, nil })
	if err := context.Cause(ctx); !errors.Is(err, errIdle) {
		return err
	}
	return nil
}

// begin puts a camera that has just been opened back as it was left.
func (c *Camera) begin(cam *camera.Sensor) (*session, error) {
	c.mu.Lock()
	settings, focus := c.latest.Settings, c.focus
	c.mu.Unlock()
	if focus != 0 {
		if err := cam.Lens().Focus(focus); err != nil {
			return nil, err
		}
	}
	mode, err := newMode(cam, settings)
	if err != nil {
		return nil, err
	}
	s := &session{cam: cam, since: cam.Info().Time.Now()}
	if s.finder, err = modes.NewViewfinder(cam, mode); err != nil {
		return nil, err
	}
	c.publish(func(now *Snapshot) { c.session, now.Running, s.sinceFrame = s, true, now.Frames })
	return s, nil
}

// show publishes pictures until there is an error.
func (c *Camera) show(ctx context.Context, s *session) error {
	var encoded bytes.Buffer
	for view, err := range s.finder.Views(ctx) {
		if err != nil {
			return err
		}
		encoded.Reset()
		if err := jpeg.Encode(&encoded, view.Picture, &jpeg.Options{Quality: viewQuality}); err != nil {
			return err
		}
		picture := describe(view.Frame, bytes.Clone(encoded.Bytes()))
		c.publish(func(now *Snapshot) { picture.Serial, now.Picture, now.Error = now.Serial, picture, "" })
	}
	return nil
}

// count publishes the counts until the session ends, and ends it once the camera is idle.
func (c *Camera) count(ctx context.Context, s *session, stop context.CancelCauseFunc) {
	type sample struct {
		at time.Time
		modes.Counts
	}
	past := []sample{{at: time.Now()}}
	ticker := time.NewTicker(countEvery)
	defer ticker.Stop()
	for running := true; running; {
		select {
		case <-ticker.C:
		case <-ctx.Done():
			running = false
		}
		first, last, next := past[0], past[len(past)-1], sample{Counts: s.finder.Counts(), at: time.Now()}
		past = append(past[max(0, len(past)+1-rateSpan):], next)
		c.publish(func(now *Snapshot) {
			now.Frames += next.Frames - last.Frames
			now.Dropped += next.Invalid - last.Invalid
			now.FrameRate = float64(next.Frames-first.Frames) / max(next.at.Sub(first.at), countEvery).Seconds()
			if next.Reason != nil {
				now.Reason = next.Reason.Error()
			}
			// Under the lock, so that no command can take up a session that is ending.
			if c.unused() {
				c.session = nil
				stop(errIdle)
			}
		})
	}
}
