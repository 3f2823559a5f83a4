package gpio

import (
	"errors"
	"sync"
	"time"

	"github.com/rowcam/rowcam/internal/clock"
)

// Lamp is a flash that shines while a line is high. It is a camera.FlashDriver.
type Lamp struct {
	clock clock.Monotonic

	mu    sync.Mutex
	lines Lines // nil once closed
	until time.Duration
	stuck error // why it could not be put out
}

// OpenLamp claims the lamp's line, and leaves it dark.
func OpenLamp(chip Chip, line string) (*Lamp, error) {
	lines, err := claim(chip, []string{line}, nil)
	if err != nil {
		return nil, err
	}
	return &Lamp{lines: lines}, nil
}

// Fire lights the lamp for a time, and returns at once. Pulses that overlap merge.
func (l *Lamp) Fire(d time.Duration) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.lines == nil {
		return errors.New("the lamp is closed")
	}
	if l.stuck != nil {
		return l.stuck
	}
	end := l.clock.Now() + d
	l.until = max(l.until, end)
	l.clock.At(end, func() { l.putOut(end) })
	return l.lines.Set(1)
}

func (l *Lamp) putOut(at time.Duration) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.lines != nil && l.stuck == nil && l.until <= at {
		l.stuck = l.lines.Set(0)
	}
}

// Close puts the lamp out at once, and releases its line.
func (l *Lamp) Close() error {
	defer l.clock.Stop()
	l.mu.Lock()
	defer l.mu.Unlock()
	lines := l.lines
	if l.lines = nil; lines == nil {
		return nil
	}
	return errors.Join(l.stuck, lines.Set(0), lines.Close())
}
