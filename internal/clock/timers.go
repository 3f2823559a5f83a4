// Package clock has the two clocks that cameras run on: the system's monotonic
// clock, and the emulator's virtual one. Both call functions at set times.
package clock

import (
	"slices"
	"sort"
	"time"
)

type timer struct {
	at time.Duration
	f  func()
}

// timers is sorted by time, and among equal times by order of arrival.
type timers []timer

func (ts *timers) add(t timer) {
	i := sort.Search(len(*ts), func(i int) bool { return (*ts)[i].at > t.at })
	*ts = slices.Insert(*ts, i, t)
}

// due removes and returns the first timer, if it is set for the deadline or earlier.
func (ts *timers) due(deadline time.Duration) (timer, bool) {
	if len(*ts) == 0 || (*ts)[0].at > deadline {
		return timer{}, false
	}
	first := (*ts)[0]
	*ts = slices.Delete(*ts, 0, 1)
	return first, true
}
