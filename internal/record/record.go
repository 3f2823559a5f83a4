// Package record saves a camera's frames in the background, so that a slow disk
// or decoder never stalls the camera, and accounts for every frame.
package record

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/rowcam/rowcam/camera"
)

// The reasons for a good frame to lose its pixels before it is saved.
var (
	ErrOverrun     = errors.New("saving could not keep up")
	ErrInterrupted = errors.New("there was no time left after the interrupt")
)

// Recorder takes the frames of a camera that is already streaming.
type Recorder struct {
	// Settle frames are passed over, and then Count are recorded; 0 goes on until the context ends.
	Settle, Count int
	// Queue is the most frames with pixels that may wait to be saved.
	// If it is full, the frame is lost. A camera in virtual time waits instead.
	Queue int
	// See, if set, is shown each valid frame at once, the settling ones too. It must not hold the pixels.
	See func(*camera.Frame) error
	// Save is given each recorded frame in order, on another goroutine. Frames with an Err have
	// no pixels. It may hold the pixels, and should release them. Its error ends the recording.
	Save func(*camera.Frame) error
}

const (
	// lostQueue is the room for frames without pixels. If even that fills, the camera's own bounds take over.
	lostQueue = 4096
	// grace is how long saving goes on after the context has ended.
	grace = 2 * time.Second
)

// Run ends the camera's stream when it has taken enough, and returns once that is saved or saving has failed.
// The end of the context is no error. Taken counts the frames after the settling ones.
func (r *Recorder) Run(ctx context.Context, cam *camera.Sensor) (taken int, err error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var ended atomic.Pointer[time.Time]
	defer context.AfterFunc(ctx, func() { ended.Store(new(time.Now())) })()

	waiting := max(1, r.Queue)
	if !cam.Info().Time.Paced() {
		waiting = 2 // one being saved, and one ready
	}
	queue, room := make(chan *camera.Frame, waiting+lostQueue), make(chan struct{}, waiting)
	saved := make(chan error)
	go func() {
		var err error
		for f := range queue {
			valid := f.Err == nil
			if at := ended.Load(); valid && at != nil && time.Since(*at) > grace {
				f.Release()
				f.Err = ErrInterrupted
			}
			if err == nil {
				if err = r.Save(f); err != nil {
					stop()
				}
			}
			if valid {
				<-room
			}
		}
		saved <- err
	}()

	taken, err = r.take(ctx, cam, queue, room)
	close(queue)
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		err = nil
	}
	_ = cam.Stream() // fails only if the camera has, which no longer matters or is known
	return taken, errors.Join(err, <-saved)
}

func (r *Recorder) take(ctx context.Context, cam *camera.Sensor, queue chan<- *camera.Frame, room chan<- struct{}) (taken int, _ error) {
	settle, paced := r.Settle, cam.Info().Time.Paced()
	for f, err := range cam.Frames(ctx) {
		if err == nil && f.Err == nil && r.See != nil {
			err = r.See(f)
		}
		if err != nil {
			return taken, err
		}
		if settle > 0 {
			settle--
			continue
		}
		switch {
		case f.Err != nil:
		case paced && len(room) == cap(room):
			f.Release()
			f.Err = ErrOverrun
		default:
			room <- struct{}{}
		}
		queue <- f.Keep()
		if taken++; taken == r.Count {
			break
		}
	}
	return taken, nil
}
