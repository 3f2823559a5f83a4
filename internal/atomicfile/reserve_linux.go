package atomicfile

import (
	"os"

	"golang.org/x/sys/unix"
)

// reserve allocates disk blocks ahead of a write. Without them, ext4 makes a
// rename over an earlier file wait while it starts to write the whole new one out.
// A failure is left for the write itself to report.
func reserve(file *os.File, from, to int64) {
	_ = unix.Fallocate(int(file.Fd()), unix.FALLOC_FL_KEEP_SIZE, from, to-from)
}
