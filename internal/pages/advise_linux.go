package pages

import "golang.org/x/sys/unix"

// advise asks for transparent huge pages. A kernel without them refuses, and small pages serve.
func advise(memory []byte) { _ = unix.Madvise(memory, unix.MADV_HUGEPAGE) }
