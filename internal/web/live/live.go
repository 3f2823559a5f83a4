// Package live shares one camera among any number of viewers.
//
// The camera never waits for a viewer. It encodes each picture once and puts it in
// place of the last, and viewers take whichever is there when they are ready. While
// nobody asks for anything the camera is closed, so it costs nothing and other programs can use it.
package live

import (
	"context"
	"sync"
	"time"

	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/camera/modes"
)

// Camera is safe for concurrent use. Its methods wait for Run.
type Camera struct {
	Facts Facts
	// Linger is how long the camera stays open after its last use, and Retry how
	// long it rests after a failure. Change them only before Run.
	Linger, Retry time.Duration
	// StayOpen keeps the camera running with no user, as a shutter button needs.
	StayOpen bool

	open    func() (*camera.Sensor, error)
	wanted  chan struct{} // wakes Run
	command chan struct{} // held through a change of settings, a photograph or a focus sweep
	presses chan struct{}

	mu       sync.Mutex
	latest   Snapshot
	changed  chan struct{} // closed and replaced with each Snapshot
	session  *session      // nil while the camera is closed
	users    int
	lastUsed time.Time
	focus    camera.Dioptres // to go back to on waking
}

// New opens the camera once, to learn its Facts, and closes it again.
func New(open func() (*camera.Sensor, error)) (*Camera, error) {
	cam, err := open()
	if err != nil {
		return nil, err
	}
	defer cam.Close()
	c := &Camera{
		Facts: factsOf(cam), Linger: 5 * time.Second, Retry: 2 * time.Second, open: open,
		wanted: make(chan struct{}, 1), command: make(chan struct{}, 1), presses: make(chan struct{}, 1),
		changed: make(chan struct{}),
	}
	c.latest.Settings = automatic()
	if _, err := modes.New(c.latest.Settings.Mode, cam, modes.Settings{}); err != nil {
		return nil, err
	}
	return c, nil
}

// Run runs the camera whenever it is wanted, until ctx ends. A failure goes into
// the Status and to report, once, and the camera is tried again while somebody watches.
func (c *Camera) Run(ctx context.Context, report func(error)) {
	for ctx.Err() == nil {
		if c.idle() {
			c.publish(func(s *Snapshot) { s.Error = "" }) // the next user gets a fresh try
			select {
			case <-c.wanted:
			case <-ctx.Done():
			}
			continue
		}
		err := c.runSession(ctx)
		if err == nil || ctx.Err() != nil {
			continue
		}
		if err.Error() != c.Latest().Error {
			report(err)
		}
		c.publish(func(s *Snapshot) { s.Error = err.Error() })
		select {
		case <-time.After(c.Retry):
		case <-ctx.Done():
		}
	}
}

// Latest returns the present Snapshot, and does not wake the camera.
func (c *Camera) Latest() Snapshot {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.latest
}

// Next wakes the camera, and returns the first Snapshot whose Serial is not the one given.
func (c *Camera) Next(ctx context.Context, serial int64) (next Snapshot, err error) {
	defer c.use()()
	err = c.await(ctx, func() bool {
		next = c.latest
		return next.Serial != serial
	})
	return next, err
}

// use keeps the camera open until its result is called.
func (c *Camera) use() (done func()) {
	count := func(change int) {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.users, c.lastUsed = c.users+change, time.Now()
	}
	count(+1)
	select {
	case c.wanted <- struct{}{}:
	default:
	}
	return func() { count(-1) }
}

func (c *Camera) idle() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.unused()
}

// unused needs the lock.
func (c *Camera) unused() bool {
	return !c.StayOpen && c.users == 0 && time.Since(c.lastUsed) >= c.Linger
}

// publish changes the Snapshot under the lock, and wakes those who wait.
func (c *Camera) publish(change func(*Snapshot)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.latest.Serial++
	change(&c.latest)
	close(c.changed)
	c.changed = make(chan struct{})
}

// await returns once done, which runs under the lock, is true.
func (c *Camera) await(ctx context.Context, done func() bool) error {
	for {
		c.mu.Lock()
		satisfied, changed := done(), c.changed
		c.mu.Unlock()
		if satisfied {
			return nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
