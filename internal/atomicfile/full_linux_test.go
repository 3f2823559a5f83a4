package atomicfile

import (
	"errors"
	"io"
	"syscall"
	"testing"
)

// A limit on the size of files stands in for a full disk.
func TestFullDisk(t *testing.T) {
	path := earlier(t)
	var limit syscall.Rlimit
	if err := errors.Join(syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit),
		syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: limit.Max})); err != nil {
		t.Fatal(err)
	}
	err := Write(path, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 2<<20)) // even a careless caller cannot commit
		return nil
	})
	if restored := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit); restored != nil || !errors.Is(err, syscall.EFBIG) {
		t.Error(err, restored)
	}
	expect(t, path, "old", 1)
}
