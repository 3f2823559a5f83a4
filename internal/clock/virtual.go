package clock

import (
	"context"
	"sync"
	"time"
)

// Virtual is the emulator's clock. It starts at 0, and moves only in Advance.
type Virtual struct {
	// RealTime holds the clock back to the pace of the wall clock. If the emulator
	// cannot keep up, virtual time runs slow; nothing is late on it.
	RealTime bool

	mu     sync.Mutex
	now    time.Duration
	timers timers
	zero   time.Time // when the wall clock would have had this one at 0
}

// catchUp is the most lost time that a paced clock makes up by hurrying.
const catchUp = 100 * time.Millisecond

func (*Virtual) String() string { return "emulated time" }

// Paced reports whether the clock keeps to real time.
func (c *Virtual) Paced() bool { return c.RealTime }

// Now returns the time.
func (c *Virtual) Now() time.Duration {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.now
}

// At has Advance call f at time t.
func (c *Virtual) At(t time.Duration, f func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.timers.add(timer{t, f})
}

// Advance moves the clock on to t, making the calls that fall due. One goroutine may be in it at a time.
func (c *Virtual) Advance(ctx context.Context, t time.Duration) error {
	if c.RealTime {
		if time.Since(c.zero) > c.Now()+catchUp {
			c.zero = time.Now().Add(-c.Now() - catchUp)
		}
		select {
		case <-time.After(time.Until(c.zero.Add(t))):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	for {
		c.mu.Lock()
		next, due := c.timers.due(t)
		if !due {
			c.now = max(c.now, t)
			c.mu.Unlock()
			return nil
		}
		c.now = max(c.now, next.at)
		c.mu.Unlock()
		next.f()
	}
}
