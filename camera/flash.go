package camera

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/rowcam/rowcam/internal/units"
)

// FlashDriver switches a flash.
type FlashDriver interface {
	// Fire lights the flash for a time. It returns at once, and puts the light out by itself.
	Fire(time.Duration) error
	Close() error
}

// FlashInfo holds the facts about a flash.
type FlashInfo struct {
	Latency time.Duration // from a command to light
	Longest time.Duration // pulse
}

// FlashTag lists the pulses of light that fell within a frame's Span. Unlit frames have none.
type FlashTag []Pulse

// Pulse is a time of light, on the sensor's Clock.
type Pulse struct{ From, To time.Duration }

// Flash is a light. It tags the frames that it lit with a FlashTag, and is safe for concurrent use.
// A shot with an action of a nil Flash is refused.
type Flash struct {
	FlashInfo
	clock  Clock
	driver FlashDriver

	mu     sync.Mutex
	pulses []Pulse
}

// flashHistory is the most pulses remembered.
const flashHistory = 4096

// NewFlash returns a flash to Attach to a Sensor with the same clock. With a nil
// driver, the flash hangs on the sequencer's strobe pin and is timed to the tick.
func NewFlash(clock Clock, info FlashInfo, driver FlashDriver) *Flash {
	return &Flash{FlashInfo: info, clock: clock, driver: driver}
}

// FirstCurtain returns the action of a pulse that begins as the last row opens.
// Use its At method for any other time.
func (l *Flash) FirstCurtain(length time.Duration) Action {
	if l == nil {
		return Action{refusal: errors.New("this camera has no flash")}
	}
	a := Action{From: LastOpen, Latency: l.Latency}
	switch {
	case length <= 0 || length > l.Longest:
		a.refusal = fmt.Errorf("a flash of %s is outside this flash's range, which ends at %s", units.FormatDuration(length), units.FormatDuration(l.Longest))
	case l.driver == nil:
		a.Strobe = length
	default:
		a.Do = func() error { return l.fire(length) }
	}
	return a
}

// SecondCurtain returns the action of a pulse that ends as the first row closes.
func (l *Flash) SecondCurtain(length time.Duration) Action {
	return l.FirstCurtain(length).At(FirstClose, -length)
}

func (l *Flash) fire(length time.Duration) error {
	from := l.clock.Now() + l.Latency
	if err := l.driver.Fire(length); err != nil {
		return fmt.Errorf("flash: %w", err)
	}
	l.record(Pulse{from, from + length})
	return nil
}

func (l *Flash) record(p Pulse) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.pulses) == flashHistory {
		l.pulses = slices.Delete(l.pulses, 0, flashHistory/2)
	}
	l.pulses = append(l.pulses, p)
}

// Tag returns the frame's FlashTag, or nil if it was not lit.
func (l *Flash) Tag(f *Frame) any {
	if l.driver == nil {
		for _, a := range f.Shot.Actions {
			if a.Strobe > 0 {
				from := f.Start + a.Time(f.Schedule)
				l.record(Pulse{from, from + a.Strobe})
			}
		}
	}
	from, to := f.Span()
	l.mu.Lock()
	defer l.mu.Unlock()
	var tag FlashTag
	for _, p := range l.pulses {
		if p.From < to && p.To > from {
			tag = append(tag, p)
		}
	}
	if tag == nil {
		return nil
	}
	return tag
}

// Close closes the driver.
func (l *Flash) Close() error {
	if l.driver == nil {
		return nil
	}
	return l.driver.Close()
}
