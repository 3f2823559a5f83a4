package clock

import (
	"sync"
	"time"
)

// Go's timers wake up to a millisecond late, and the kernel's some tens of
// microseconds. So a wait has three stages: a timer that a nearer deadline can
// interrupt, a sleep in the kernel, and a spin (Adams et al. 2010, section 4.6).
const (
	timerMargin = 2 * time.Millisecond
	spinMargin  = 300 * time.Microsecond
)

// Monotonic is the clock of V4L2's timestamps. Its zero value is ready for use.
type Monotonic struct {
	mu      sync.Mutex
	timers  timers
	wake    chan struct{} // not nil while a goroutine serves the timers
	stopped bool
	serving sync.WaitGroup
}

func (*Monotonic) String() string { return monotonicName }

// Now returns the time since the system started.
func (*Monotonic) Now() time.Duration { return monotonicNow() }

// Paced is true.
func (*Monotonic) Paced() bool { return true }

// At calls f at time t. Calls are made one after another, on a goroutine that lives only while any are due.
func (c *Monotonic) At(t time.Duration, f func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.stopped {
		return
	}
	c.timers.add(timer{t, f})
	if c.wake == nil {
		c.wake = make(chan struct{}, 1)
		c.serving.Go(c.serve)
	}
	c.nudge()
}

// Stop cancels all calls, now and for good, and waits for one that is under way.
func (c *Monotonic) Stop() {
	c.mu.Lock()
	c.stopped, c.timers = true, nil
	c.nudge()
	c.mu.Unlock()
	c.serving.Wait()
}

func (c *Monotonic) nudge() {
	select {
	case c.wake <- struct{}{}:
	default:
	}
}

func (c *Monotonic) serve() {
	for {
		c.mu.Lock()
		if len(c.timers) == 0 {
			c.wake = nil
			c.mu.Unlock()
			return
		}
		now := c.Now()
		left, wake := c.timers[0].at-now, c.wake
		next, due := c.timers.due(now + spinMargin)
		c.mu.Unlock()
		switch {
		case due:
			for now < next.at {
				now = c.Now()
			}
			next.f()
		case left > timerMargin:
			select {
			case <-time.After(left - timerMargin):
			case <-wake:
			}
		default:
			nap(min(left-spinMargin, spinMargin))
		}
	}
}
