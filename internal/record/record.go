// Package record saves a camera's frames in the background, so that a slow disk
// or decoder never stalls the camera, and accounts for every frame.
package record

import (
	"context"
	"errors"

	"github.com/rowcam/rowcam/camera"
)

// ErrOverrun is the reason for a frame that found the queue full.
var ErrOverrun = errors.New("saving could not keep up")

// Recorder takes the frames of a camera that is already streaming.
type Recorder struct {
	// Settle frames are passed over, and then Count are recorded; 0 goes on until the context ends.
	Settle, Count int
	// Queue is the most frames with pixels that may wait to be saved.
	// If it is full, a camera in virtual time waits, and any other loses the frame.
	Queue int
	// See, if set, is shown each valid frame at once, the settling ones too. It must not hold the pixels.
	See func(*camera.Frame) error
	// Save is given each recorded frame in order, on another goroutine. Frames with an Err have
	// no pixels. It may hold the pixels, and should release them. Its error ends the recording.
	Save func(*camera.Frame) error
}

// lostQueue is the room for frames without pixels. If even that fills, the camera's own bounds take over.
const lostQueue = 4096

// Run returns once all that it took is saved, or saving has failed. The end
// of the context is no error. Taken counts the frames after the settling ones.
func (r *Recorder) Run(ctx context.Context, cam *camera.Sensor) (taken int, err error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	queue := make(chan *camera.Frame, r.Queue+lostQueue)
	room := make(chan struct{}, max(1, r.Queue))
	saved := make(chan error)
	go func() {
		var err error
		for f := range queue {
			valid := f.Err == nil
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
