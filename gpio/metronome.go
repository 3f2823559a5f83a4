package gpio

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"runtime"
	"time"
)

// Jitter tells how late a Player's changes reached the pins.
type Jitter struct {
	Changes     int64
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

// A score is what a Player plays.
type score struct {
	changes   iter.Seq2[time.Duration, uint64] // the levels of all lines, each with its time
	tolerance time.Duration                    // how late a change may be
	pulses    uint64                           // the lines whose pulses must not be cut short
	hold      time.Duration                    // how long the other lines stay after a pulse
}

// perform plays a score on a thread of its own, and leaves the lines low.
func (p *Player) perform(ctx context.Context, lines Lines, s score) (j Jitter, err error) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		// The thread is never unlocked, so it ends with this goroutine and takes its priority along.
		runtime.LockOSThread()
		m := metronome{score: s, timer: p.Timer, lines: lines}
		if m.timer == nil {
			m.timer, m.jitter.RealTime = systemTimer{time.Now()}, raisePriority()
		}
		err = m.beat(ctx)
		j, err = m.jitter, cmp.Or(m.rest(), err)
	}()
	<-done
	return j, err
}

// A metronome is one performance of a score.
type metronome struct {
	score
	timer  Timer
	lines  Lines
	levels uint64
	jitter Jitter
}

// beat makes each change at its time. It stops with ErrJitter at the first that comes too
// late. Once cancelled it begins no pulse, and stops when those that have begun are over.
func (m *metronome) beat(ctx context.Context) error {
	const leadIn, spin, longestNap = time.Millisecond, 300 * time.Microsecond, 20 * time.Millisecond
	var start, sum time.Duration
	j := &m.jitter
	for at, next := range m.changes {
		if j.Changes == 0 {
			start = m.timer.Now() + leadIn - at
		}
		for {
			if err := ctx.Err(); err != nil && m.levels&m.pulses == 0 {
				return err
			}
			wait := start + at - m.timer.Now()
			if wait <= 0 {
				break
			}
			if wait > spin {
				m.timer.Sleep(min(wait-spin, longestNap))
			}
		}
		if ctx.Err() != nil {
			next &^= m.pulses &^ m.levels
		}
		m.levels = next
		if err := m.lines.Set(next); err != nil {
			return err
		}
		late := m.timer.Now() - start - at
		j.Changes, j.Worst, sum = j.Changes+1, max(j.Worst, late), sum+late
		j.Mean = sum / time.Duration(j.Changes)
		if late > m.tolerance {
			return fmt.Errorf("%w: a change came %v late, and %v is allowed", ErrJitter, late, m.tolerance)
		}
	}
	return nil
}

// rest ends the pulses, and lets their addresses go a hold time later.
func (m *metronome) rest() error {
	err := m.lines.Set(m.levels &^ m.pulses)
	for end, wait := m.timer.Now()+m.hold, m.hold; wait > 0; wait = end - m.timer.Now() {
		m.timer.Sleep(wait)
	}
	return cmp.Or(err, m.lines.Set(0))
}
