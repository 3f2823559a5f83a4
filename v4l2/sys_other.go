//go:build !linux

package v4l2

import (
	"context"
	"errors"
	"fmt"
	"time"
	"unsafe"
)

type file struct{}

var errNotLinux = fmt.Errorf("V4L2 devices exist only on Linux: %w", errors.ErrUnsupported)

func openFile(string) (*file, error)                            { return nil, errNotLinux }
func (*file) close() error                                      { return errNotLinux }
func (*file) ioctl(uintptr, unsafe.Pointer) error               { return errNotLinux }
func (*file) lock() error                                       { return errNotLinux }
func (*file) mmap(_, _ uint32) ([]byte, error)                  { return nil, errNotLinux }
func (*file) wait(context.Context, time.Duration) (bool, error) { return false, errNotLinux }
func munmap([]byte) error                                       { return errNotLinux }

var started = time.Now()

// Now reads a monotonic clock.
func Now() time.Duration { return time.Since(started) }
