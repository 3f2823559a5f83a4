//go:build !linux

package gpio

import "time"

func raisePriority() bool { return false }

func sleep(d time.Duration) { time.Sleep(d) }
