package clock

import (
	"time"

	"golang.org/x/sys/unix"
)

const monotonicName = "CLOCK_MONOTONIC"

// Go reads CLOCK_MONOTONIC without a system call, but hides its zero. Knowing
// the clock's value at one instant is enough to get it back.
var epoch, epochValue = calibrate()

// calibrate keeps the try that was interrupted least.
func calibrate() (at time.Time, value time.Duration) {
	best := time.Hour
	for range 8 {
		var now unix.Timespec
		before := time.Now()
		_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &now) // fails only for an unknown clock
		if took := time.Since(before); took < best {
			best, at, value = took, before.Add(took/2), time.Duration(now.Nano())
		}
	}
	return at, value
}

func monotonicNow() time.Duration { return epochValue + time.Since(epoch) }

func nap(d time.Duration) {
	length := unix.NsecToTimespec(int64(d))
	_ = unix.Nanosleep(&length, nil) // the caller looks at the clock again after a signal
}
