package gpio

import "golang.org/x/sys/unix"

// keepStdin calls f, and opens standard input again if f closed it.
//
// periph closes descriptor 0 when it meets one chip under two names, as it does where Raspberry Pi OS
// links gpiochip4 to gpiochip0. The next lines to be claimed would get that descriptor,
// which periph takes for "not open", and so they could never be released.
func keepStdin(f func()) {
	saved, err := unix.FcntlInt(0, unix.F_DUPFD_CLOEXEC, 1)
	if f(); err != nil {
		return
	}
	// This takes the lowest free descriptor, so unlike dup2 it cannot close somebody else's.
	if again, err := unix.FcntlInt(uintptr(saved), unix.F_DUPFD, 0); err == nil && again != 0 {
		_ = unix.Close(again) // only a copy
	}
	_ = unix.Close(saved) // likewise
}
