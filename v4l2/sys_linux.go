package v4l2

import (
	"context"
	"errors"
	"io/fs"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// file is an open device node. It stays out of Go's poller, which cannot wait for events (POLLPRI).
type file struct {
	fd     int
	cancel int // an eventfd that ends a wait
}

func openFile(path string) (*file, error) {
	fd, err := unix.Open(path, unix.O_RDWR|unix.O_NONBLOCK|unix.O_CLOEXEC|unix.O_NOCTTY, 0)
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: path, Err: err}
	}
	cancel, err := unix.Eventfd(0, unix.EFD_NONBLOCK|unix.EFD_CLOEXEC)
	if err != nil {
		return nil, errors.Join(err, unix.Close(fd))
	}
	return &file{fd, cancel}, nil
}

func (f *file) close() error {
	err := errors.Join(unix.Close(f.fd), unix.Close(f.cancel))
	f.fd, f.cancel = -1, -1 // or a later call would reach whichever file gets these numbers next
	return err
}

func (f *file) ioctl(request uintptr, argument unsafe.Pointer) error {
	for {
		_, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(f.fd), request, uintptr(argument))
		if errno == 0 {
			return nil
		}
		if errno != unix.EINTR {
			return errno
		}
	}
}

// lock takes the lock that libcamera holds on the media device of a camera in use.
func (f *file) lock() error {
	err := unix.FcntlFlock(uintptr(f.fd), unix.F_OFD_SETLK, &unix.Flock_t{Type: unix.F_WRLCK})
	if errors.Is(err, unix.EAGAIN) {
		return unix.EBUSY
	}
	return err
}

func (f *file) mmap(offset, length uint32) ([]byte, error) {
	return unix.Mmap(f.fd, int64(offset), int(length), unix.PROT_READ, unix.MAP_SHARED)
}

func munmap(memory []byte) error { return unix.Munmap(memory) }

// wait sleeps until a buffer or an event may be ready, the time is up, or ctx is done.
// It reports whether the driver flagged a fault.
func (f *file) wait(ctx context.Context, timeout time.Duration) (fault bool, err error) {
	cancelled := make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		_, _ = unix.Write(f.cancel, []byte{1, 0, 0, 0, 0, 0, 0, 0}) // fails only if the counter is full
		close(cancelled)
	})
	polled := [2]unix.PollFd{
		{Fd: int32(f.fd), Events: unix.POLLIN | unix.POLLPRI},
		{Fd: int32(f.cancel), Events: unix.POLLIN},
	}
	limit := unix.NsecToTimespec(int64(min(timeout, time.Hour)))
	_, err = unix.Ppoll(polled[:], &limit, nil)
	if !stop() {
		<-cancelled
		_, _ = unix.Read(f.cancel, make([]byte, 8)) // clears the counter for the next wait
		return false, ctx.Err()
	}
	if errors.Is(err, unix.EINTR) {
		return false, nil
	}
	return polled[0].Revents&(unix.POLLERR|unix.POLLHUP|unix.POLLNVAL) != 0, err
}

// Now reads CLOCK_MONOTONIC, the clock of all timestamps.
func Now() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &now) // every kernel has this clock
	return time.Duration(now.Nano())
}
