package modes

import (
	"context"
	"errors"
	"fmt"
	"image"
	"iter"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rowcam/rowcam/camera"
)

// Viewfinder runs a Mode on a camera. While one goroutine is in Views or Settle,
// others may call the rest of its methods. It passes over frames that its mode did not ask for.
type Viewfinder struct {
	cam *camera.Sensor

	mu     sync.Mutex
	mode   Mode
	first  int // the least Shot.ID of the mode's stream
	length int // and the number of its shots
	counts Counts
}

// lastID is the least Shot.ID that a viewfinder has used. A camera may still hold frames of another mode,
// another viewfinder or the program itself, so each stream has IDs of its own, below the usual ones.
var lastID atomic.Int32

// View is one picture of the viewfinder. It is lent for one pass of the loop.
type View struct {
	Picture image.Image
	// Frame is the newest frame in the picture, for its settings, times, tags and Histogram.
	Frame *camera.Frame
}

// Counts accounts for the frames that a viewfinder has streamed.
type Counts struct {
	Frames  int64 // all of them
	Shown   int64 // those that gave a View
	Invalid int64
	// Reason is why the last invalid frame was so.
	Reason error
}

// NewViewfinder starts to stream a mode's shots. The camera stays the caller's to close.
func NewViewfinder(cam *camera.Sensor, mode Mode) (*Viewfinder, error) {
	v := &Viewfinder{cam: cam}
	if err := v.Use(mode); err != nil {
		return nil, err
	}
	return v, nil
}

// Use changes to a new mode. If the camera refuses its shots, the old one goes on.
// Among the modes of New, metering goes on from the old one's level, so that the picture does not flicker.
func (v *Viewfinder) Use(mode Mode) error {
	if v.cam == nil || mode == nil {
		return errors.New("a viewfinder needs a camera and a mode")
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	old, wasMetered := v.mode.(metered)
	if next, ok := mode.(metered); ok && wasMetered && next != old {
		next.resume(old.levels())
	}
	return v.stream(mode, true)
}

// stream numbers a mode's shots, and streams them. Frames under way stay
// the mode's unless it is new, or has more or fewer shots now. The caller holds the lock.
func (v *Viewfinder) stream(mode Mode, isNew bool) error {
	shots, first := slices.Clone(mode.Stream()), v.first
	if isNew || len(shots) != v.length {
		first = int(lastID.Add(-int32(len(shots))))
	}
	for i := range shots {
		shots[i].ID = first + i
	}
	if err := v.cam.Stream(shots...); err != nil {
		return err
	}
	v.mode, v.first, v.length = mode, first, len(shots)
	return nil
}

// Counts returns the counts since NewViewfinder.
func (v *Viewfinder) Counts() Counts {
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.counts
}

// Views meters every frame, and yields pictures as fast as they can be made and
// taken. It ends by yielding an error: the context's, the camera's or the mode's.
func (v *Viewfinder) Views(ctx context.Context) iter.Seq2[View, error] {
	return func(yield func(View, error) bool) {
		clock := v.cam.Info().Time
		var free time.Duration // when the last picture was done with
		for f, err := range v.cam.Frames(ctx) {
			var picture image.Image
			if err == nil {
				// If the next frame was waiting by then, showing this one would only add to the lag.
				_, closed := f.Span()
				picture, err = v.see(f, !clock.Paced() || closed+f.Schedule.FrameTime() >= free)
			}
			switch {
			case err != nil:
				yield(View{}, err)
				return
			case picture == nil:
				continue
			case !yield(View{picture, f}, nil):
				return
			}
			free = clock.Now()
		}
	}
}

// see counts a frame and gives it to the mode. It returns a picture if one is wanted and to be had.
func (v *Viewfinder) see(f *camera.Frame, show bool) (picture image.Image, err error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.counts.Frames++
	if f.Err != nil {
		v.counts.Invalid++
		v.counts.Reason = f.Err
	}
	if f.Err != nil || f.Shot.ID < v.first || f.Shot.ID >= v.first+v.length {
		return nil, nil
	}
	f.Shot.ID -= v.first
	if v.mode.See(f) {
		err = v.stream(v.mode, false)
	}
	if err == nil && show {
		picture, err = v.mode.Show()
	}
	if picture != nil {
		v.counts.Shown++
	}
	return picture, err
}

// Settle meters some frames and shows none. It is for a program that does not loop over Views.
func (v *Viewfinder) Settle(ctx context.Context, frames int) error {
	if frames <= 0 {
		return nil
	}
	for f, err := range v.cam.Frames(ctx) {
		if err == nil {
			_, err = v.see(f, false)
		}
		if frames--; err != nil || frames == 0 {
			return err
		}
	}
	return nil
}

// shutterTries is how often a burst is taken before its invalid frames are an error.
const shutterTries = 3

// Shoot takes a photograph as the mode is metered now. The viewfinder goes on while it is developed.
func (v *Viewfinder) Shoot(ctx context.Context) (*Photo, error) {
	v.mu.Lock()
	mode, burst := v.mode, v.mode.Burst()
	v.mu.Unlock()
	if len(burst) == 0 {
		return nil, errors.New("the mode has no shots for a photograph")
	}
	for try := 1; ; try++ {
		frames, err := v.cam.Shoot(ctx, burst...)
		switch {
		case err == nil:
			return mode.Develop(frames)
		case frames == nil:
			return nil, err
		case try == shutterTries:
			return nil, fmt.Errorf("no photograph in %d tries: %w", try, err)
		}
	}
}

// Focus runs Autofocus, exposing as the mode does.
func (v *Viewfinder) Focus(ctx context.Context) (camera.Dioptres, error) {
	v.mu.Lock()
	shots := v.mode.Stream()
	v.mu.Unlock()
	if len(shots) == 0 {
		return 0, errors.New("the mode has no shots to focus with")
	}
	return Autofocus(ctx, v.cam, shots[(len(shots)-1)/2])
}
