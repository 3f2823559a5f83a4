package camera

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"sync"
)

// ErrClosed is the error of a Sensor that has been closed.
var ErrClosed = errors.New("the camera is closed")

// Sensor is a pipeline from shots to frames. It is safe for concurrent use.
type Sensor struct {
	backend Backend
	info    Info
	buffers buffers
	events  chan Event

	life    context.Context // ends with Close
	end     context.CancelFunc
	turn    chan struct{} // holds a token while nobody is in the back end
	closing func() error

	mu           sync.Mutex
	changed      chan struct{} // closed and replaced when there is news for those who wait
	started      bool
	closed       bool
	err          error     // what ended the pipeline
	streamed     []request // the holding slot
	queued       []*Frame  // not yet taken by the back end
	flying       []*Frame  // taken, and not yet handed on
	ready        []*Frame  // waiting for Frames
	readyPixels  int       // how many of those are valid
	taken        int64
	devices      []Device
	missedEvents int
}

// request is a shot that the back end has accepted.
type request struct {
	shot     Shot
	settings Settings
}

// burst collects the frames that a call of Shoot waits for.
type burst struct {
	frames    []*Frame
	abandoned bool
}

// New returns the Sensor over a back end, which it then owns. Nothing runs until the first shot.
func New(backend Backend) *Sensor {
	s := &Sensor{
		backend: backend,
		info:    backend.Info(),
		events:  make(chan Event, eventQueue),
		turn:    make(chan struct{}, 1),
		changed: make(chan struct{}),
	}
	s.life, s.end = context.WithCancel(context.Background())
	s.closing = sync.OnceValue(s.close)
	s.turn <- struct{}{}
	return s
}

// Info returns the facts about the camera.
func (s *Sensor) Info() Info { return s.info }

// Plan returns the settings that a shot would achieve, or the reason why the camera cannot take it.
func (s *Sensor) Plan(shot Shot) (Settings, error) {
	settings, err := s.backend.Plan(shot)
	if err != nil {
		return Settings{}, err
	}
	return settings, checkActions(shot.Actions, settings.Schedule)
}

func (s *Sensor) planAll(shots []Shot) ([]request, error) {
	requests := make([]request, len(shots))
	for i, shot := range shots {
		settings, err := s.Plan(shot)
		if err != nil && len(shots) > 1 {
			err = fmt.Errorf("shot %d: %w", i, err)
		}
		if err != nil {
			return nil, err
		}
		requests[i] = request{shot.clone(), settings}
	}
	return requests, nil
}

// Capture queues a burst, whose frames will come from Frames, and returns at once.
// A burst is atomic: all its shots are accepted or none, and no other comes between them.
func (s *Sensor) Capture(shots ...Shot) error {
	return s.submit(shots, func(requests []request) { s.enqueue(requests, nil) })
}

// Stream repeats a burst whenever no other shot is queued, and returns at once. It
// replaces the burst that was streaming, between two repeats. With no shots, streaming stops.
func (s *Sensor) Stream(shots ...Shot) error {
	return s.submit(shots, func(requests []request) { s.streamed = requests })
}

// Shoot captures a burst and waits for its frames, which are the caller's to keep and do
// not appear in Frames. If any is invalid it returns them all, and the first one's reason.
func (s *Sensor) Shoot(ctx context.Context, shots ...Shot) ([]*Frame, error) {
	b := new(burst)
	err := s.submit(shots, func(requests []request) { s.enqueue(requests, b) })
	if err == nil {
		err = s.await(ctx, func() bool { return len(b.frames) == len(shots) })
	}
	if err != nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		b.abandoned = true
		return nil, err
	}
	for i, f := range b.frames {
		if f.Err != nil {
			return b.frames, fmt.Errorf("frame %d of the burst: %w", i, f.Err)
		}
	}
	return b.frames, nil
}

// Frames yields one frame for each shot that is captured or streamed, in order. It ends
// by yielding an error: the context's, ErrClosed, or the failure of the hardware.
//
// A frame's pixels are lent for one pass of the loop, so that streaming allocates
// none. To hold them longer, call Keep or leave the loop.
func (s *Sensor) Frames(ctx context.Context) iter.Seq2[*Frame, error] {
	return func(yield func(*Frame, error) bool) {
		for {
			var f *Frame
			if err := s.await(ctx, func() bool { f = s.popReady(); return f != nil }); err != nil {
				yield(nil, err)
				return
			}
			if !yield(f, nil) {
				return
			}
			if !f.kept {
				f.Release()
			}
		}
	}
}

// Close stops the camera and its devices, and waits for them. Shots still
// under way come out of Frames as invalid.
func (s *Sensor) Close() error { return s.closing() }

func (s *Sensor) close() error {
	s.end()
	<-s.turn
	s.fail(ErrClosed)
	errs := []error{s.backend.Close()}
	for _, d := range s.attached() {
		errs = append(errs, d.Close())
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	close(s.events)
	return errors.Join(errs...)
}
