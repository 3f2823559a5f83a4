// Package chipmodel emulates, wire by wire, the chips that package gpio talks to:
// a GPIO controller, an iCE40 with its flash, and a sensor's registers.
package chipmodel

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/rowcam/rowcam/gpio"
)

// Chip is a GPIO controller. A wire that nobody drives is high.
type Chip struct {
	// Changed, if set, is called whenever the host has set or released lines.
	Changed func()
	// Read, if set, returns the level that a device gives a wire, and whether it drives it.
	Read func(line string) (high, driven bool)

	mu     sync.Mutex
	claims []*claim
}

type claim struct {
	chip    *Chip
	names   []string
	outputs int
	levels  uint64
}

// Claim takes lines for the host.
func (c *Chip) Claim(outputs, inputs []string) (gpio.Lines, error) {
	names := slices.Concat(outputs, inputs)
	for i, name := range names {
		if name == "" || slices.Contains(names[:i], name) || slices.Contains(c.Claimed(), name) {
			return nil, fmt.Errorf("GPIO line %q does not exist or is taken", name)
		}
	}
	taken := &claim{chip: c, names: names, outputs: len(outputs)}
	c.mu.Lock()
	c.claims = append(c.claims, taken)
	c.mu.Unlock()
	return taken, taken.Set(0)
}

// Claimed lists the lines that the host holds.
func (c *Chip) Claimed() (names []string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, taken := range c.claims {
		names = append(names, taken.names...)
	}
	return names
}

// Host returns the level that the host gives a wire, and whether it drives it.
func (c *Chip) Host(line string) (high, driven bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, taken := range c.claims {
		if i := slices.Index(taken.names[:taken.outputs], line); i >= 0 {
			return taken.levels>>i&1 == 1, true
		}
	}
	return true, false
}

// High reports whether the host leaves a wire high.
func (c *Chip) High(line string) bool {
	high, _ := c.Host(line)
	return high
}

func (c *Chip) notify() {
	if c.Changed != nil {
		c.Changed()
	}
}

func (l *claim) Set(levels uint64) error {
	l.chip.mu.Lock()
	l.levels = levels
	l.chip.mu.Unlock()
	l.chip.notify()
	return nil
}

func (l *claim) Get() (uint64, error) {
	levels := l.levels & (1<<l.outputs - 1)
	for i := l.outputs; i < len(l.names); i++ {
		high, driven := true, false
		if l.chip.Read != nil {
			high, driven = l.chip.Read(l.names[i])
		}
		if high || !driven {
			levels |= 1 << i
		}
	}
	return levels, nil
}

func (l *claim) Close() error {
	l.chip.mu.Lock()
	l.chip.claims = slices.DeleteFunc(l.chip.claims, func(other *claim) bool { return other == l })
	l.chip.mu.Unlock()
	l.chip.notify()
	return nil
}

// Timer is emulated time for a gpio.Player, in which each look at the clock takes a microsecond.
type Timer struct{ Time time.Duration }

// Now returns the time.
func (t *Timer) Now() time.Duration {
	t.Time += time.Microsecond
	return t.Time
}

// Sleep lets time pass.
func (t *Timer) Sleep(d time.Duration) { t.Time += d }
