package gpio

import (
	"context"
	"fmt"
	"iter"
	"runtime"
	"time"
)

// Jitter tells how late a Player's changes reached the pins.
type Jitter struct {
	Changes     int
	Worst, Mean time.Duration
	// RealTime says that the kernel granted real-time priority, which takes root or CAP_SYS_NICE.
	RealTime bool
}

func (j Jitter) String() string {
	priority := "ordinary"
	if j.RealTime {
		priority = "real-time"
	}
	return fmt.Sprintf("%d changes, late by at most %v (mean %v), at %s priority", j.Changes, j.Worst, j.Mean, priority)
}

// Timer is the time by which a Player plays.
type Timer interface {
	Now() time.Duration
	// Sleep may return late, but should not by more than a fraction of a millisecond.
	Sleep(time.Duration)
}

type systemTimer struct{ start time.Time }

func (t systemTimer) Now() time.Duration  { return time.Since(t.start) }
func (systemTimer) Sleep(d time.Duration) { sleep(d) }

// beat sets the lines to each of the levels at its time, and leaves them low. It
// stops with ErrJitter at the first change that comes later than the tolerance.
// Cancelling is heeded only while no line in the busy mask is high.
func (p *Player) beat(ctx context.Context, lines Lines, changes iter.Seq2[time.Duration, uint64], busy uint64, tolerance time.Duration) (j Jitter, err error) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		// The thread is never unlocked, so it ends with this goroutine and takes its priority along.
		runtime.LockOSThread()
		timer := p.Timer
		if timer == nil {
			timer, j.RealTime = systemTimer{time.Now()}, raisePriority()
		}
		const leadIn, spin, longestNap = time.Millisecond, 300 * time.Microsecond, 20 * time.Millisecond
		var start time.Duration
		var levels uint64
		var sum time.Duration
		for at, next := range changes {
			if j.Changes == 0 {
				start = timer.Now() + leadIn - at
			}
			for wait := start + at - timer.Now(); wait > 0 && err == nil; wait = start + at - timer.Now() {
				if wait > spin {
					timer.Sleep(min(wait-spin, longestNap))
				}
				if levels&busy == 0 {
					err = ctx.Err()
				}
			}
			if err != nil {
				break
			}
			if levels, err = next, lines.Set(next); err != nil {
				break
			}
			late := timer.Now() - start - at
			j.Changes, j.Worst, sum = j.Changes+1, max(j.Worst, late), sum+late
			j.Mean = sum / time.Duration(j.Changes)
			if late > tolerance {
				err = fmt.Errorf("%w: a change came %v late, and %v is allowed", ErrJitter, late, tolerance)
				break
			}
		}
		// The pulses end before their addresses go.
		for _, idle := range []uint64{levels &^ busy, 0} {
			if fault := lines.Set(idle); fault != nil {
				err = fault
			}
		}
	}()
	<-done
	return j, err
}
