//go:build !linux

package clock

import "time"

const monotonicName = "monotonic time since the program started"

var epoch = time.Now()

func monotonicNow() time.Duration { return time.Since(epoch) }

func nap(d time.Duration) { time.Sleep(d) }
