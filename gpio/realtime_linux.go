package gpio

import (
	"time"

	"golang.org/x/sys/unix"
)

// raisePriority puts this thread above all ordinary ones, and just below the kernel's interrupt threads.
func raisePriority() bool {
	return unix.SchedSetAttr(0, &unix.SchedAttr{Policy: unix.SCHED_FIFO, Priority: 49}, 0) == nil
}

// sleep stays on this thread. time.Sleep would have another one, of ordinary priority, wake it.
func sleep(d time.Duration) {
	span := unix.NsecToTimespec(int64(d))
	_ = unix.Nanosleep(&span, nil) // if a signal cuts it short, the caller sleeps again
}
