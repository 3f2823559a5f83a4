package camera

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"
)

// Dioptres is a focus distance as its reciprocal in metres: 0 is infinity, 10 is 10 cm.
type Dioptres float64

// LensDriver moves a focus motor.
type LensDriver interface {
	// Focus starts a move and returns at once.
	Focus(Dioptres) error
	Close() error
}

// LensInfo holds the facts about a lens.
type LensInfo struct {
	Far, Near Dioptres
	Latency   time.Duration // from a command to the start of the move
	Travel    time.Duration // of a move from Far to Near
}

// LensTag is where the lens was when a frame's first row opened, and when its last row closed.
// Motors report no position, so this is reckoned from the commands and LensInfo.
type LensTag struct{ From, To Dioptres }

// Lens is a focusing lens. It tags frames with a LensTag, and is safe for concurrent use.
// A nil Lens stands at infinity, and refuses to move.
type Lens struct {
	LensInfo
	clock  Clock
	driver LensDriver

	mu    sync.Mutex
	moves []lensMove // oldest first, and never empty
}

type lensMove struct {
	start    time.Duration
	from, to Dioptres
}

// lensHistory is the most moves remembered: far more than fit in the frames in flight.
const lensHistory = 1024

// NewLens sends a lens to its far end, so that its place is known. Attach it to a Sensor with the same clock.
func NewLens(clock Clock, info LensInfo, driver LensDriver) (*Lens, error) {
	if clock == nil || driver == nil {
		return nil, errors.New("a lens needs a clock and a driver")
	}
	if !(info.Far < info.Near) || info.Latency < 0 || info.Travel < 0 {
		return nil, fmt.Errorf("a lens needs Far below Near and no negative time, not %+v", info)
	}
	if err := driver.Focus(info.Far); err != nil {
		return nil, fmt.Errorf("lens: %w", err)
	}
	return &Lens{LensInfo: info, clock: clock, driver: driver, moves: []lensMove{{math.MinInt64 / 2, info.Far, info.Far}}}, nil
}

func (l *Lens) check(to Dioptres) error {
	switch {
	case l == nil:
		return errors.New("this camera has no focus motor")
	case !(to >= l.Far && to <= l.Near):
		return fmt.Errorf("cannot focus at %g dioptres: this lens goes from %g to %g", to, l.Far, l.Near)
	}
	return nil
}

// Focus starts a move now, and returns at once.
func (l *Lens) Focus(to Dioptres) error {
	if err := l.check(to); err != nil {
		return err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	start := l.clock.Now() + l.Latency
	if err := l.driver.Focus(to); err != nil {
		return fmt.Errorf("lens: %w", err)
	}
	from, _ := l.at(start)
	if len(l.moves) == lensHistory {
		l.moves = slices.Delete(l.moves, 0, lensHistory/2)
	}
	l.moves = append(l.moves, lensMove{start, from, to})
	return nil
}

// Move returns the action of starting a move as the shot's last row closes, ready for the next shot.
func (l *Lens) Move(to Dioptres) Action {
	if err := l.check(to); err != nil {
		return Action{refusal: err}
	}
	return Action{From: LastClose, Latency: l.Latency, Do: func() error { return l.Focus(to) }}
}

// Position returns where the lens is now.
func (l *Lens) Position() Dioptres {
	if l == nil {
		return 0
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	now, _ := l.at(l.clock.Now())
	return now
}

// at returns the position at time t, unless that is no longer remembered.
func (l *Lens) at(t time.Duration) (Dioptres, bool) {
	next, _ := slices.BinarySearchFunc(l.moves, t+1, func(m lensMove, t time.Duration) int { return cmp.Compare(m.start, t) })
	if next == 0 {
		return 0, false
	}
	m := l.moves[next-1]
	if t-m.start >= l.Travel {
		return m.to, true
	}
	reach := (l.Near - l.Far) * Dioptres(t-m.start) / Dioptres(l.Travel)
	return min(max(m.to, m.from-reach), m.from+reach), true
}

// Tag returns the frame's LensTag.
func (l *Lens) Tag(f *Frame) any {
	open, closed := f.Span()
	l.mu.Lock()
	defer l.mu.Unlock()
	from, known := l.at(open)
	if !known {
		return nil
	}
	to, _ := l.at(closed)
	return LensTag{From: from, To: to}
}

// Close closes the driver.
func (l *Lens) Close() error { return l.driver.Close() }
