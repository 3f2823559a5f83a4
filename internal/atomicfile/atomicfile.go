// Package atomicfile writes files that appear whole or not at all.
//
// Bytes go to a hidden file beside the target, which is renamed over it at the
// end, so that an error, a kill or a full disk leaves an earlier file as it was.
// Standard output ("-"), pipes and devices cannot be renamed and are written directly.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

// syncLimit is the size up to which a file is flushed to the disk before it
// replaces another. Flushing guards only against a power cut. That is worth a
// short wait where an earlier file is at stake, but it would hold a burst of new
// frames, or a long video stream, to the speed of an SD card.
const syncLimit = 32 << 20

// pending holds the temporary files that exist, for AbortAll.
var pending = struct {
	sync.Mutex
	files map[string]*os.File
}{files: map[string]*os.File{}}

// File is a buffered output that is not yet in place. End it with Commit or Abort.
type File struct {
	name     string // as the user gave it
	target   string // with symbolic links resolved
	temp     string // empty when writing directly
	replaces bool
	file     *os.File
	buffer   *bufio.Writer // nil once finished
	size     int64
	reserved int64
	err      error // the first failure, which rules out a commit
}

// Create starts a file. An earlier file's permissions carry over, and a symbolic link stays one.
func Create(path string) (*File, error) {
	f := &File{name: path, target: path}
	if err := f.open(); err != nil {
		return nil, f.fail(err)
	}
	f.buffer = bufio.NewWriterSize(f.file, 32<<10)
	return f, nil
}

func (f *File) open() (err error) {
	if f.name == "-" {
		f.name, f.file = "standard output", os.Stdout
		return nil
	}
	earlier, err := os.Stat(f.name)
	f.replaces = err == nil
	switch {
	case f.name == "":
		return errors.New("the name is empty")
	case f.replaces && earlier.IsDir():
		return errors.New("it is a folder; name a file inside it")
	case f.replaces && !earlier.Mode().IsRegular():
		f.file, err = os.OpenFile(f.name, os.O_WRONLY, 0)
		return err
	case f.replaces && earlier.Mode().Perm()&0o222 == 0:
		return errors.New("the file is read-only")
	case f.replaces:
		if f.target, err = filepath.EvalSymlinks(f.name); err != nil {
			return err
		}
	}

	folder := filepath.Dir(f.target)
	temp := filepath.Join(folder, ".rowcam-"+rand.Text()[:12]+".tmp")
	pending.Lock()
	defer pending.Unlock()
	f.file, err = os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("there is no folder %s; create it first", folder)
	} else if err != nil {
		return err
	}
	f.temp, pending.files[temp] = temp, f.file
	if f.replaces {
		_ = f.file.Chmod(earlier.Mode().Perm()) // FAT cards have no permissions
	}
	return nil
}

// fail records the first error, under the user's name for the file.
func (f *File) fail(err error) error {
	if err == nil || f.err != nil {
		return f.err
	}
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		err = path.Err
	} else if link, ok := errors.AsType[*os.LinkError](err); ok {
		err = link.Err
	}
	f.err = fmt.Errorf("cannot write %s: %w", f.name, err)
	return f.err
}

// Write buffers small writes and passes large ones on without copying.
// After one has failed, so does Commit.
func (f *File) Write(p []byte) (n int, err error) {
	if f.buffer == nil {
		return 0, f.fail(fs.ErrClosed)
	}
	if end := f.size + int64(len(p)); f.temp != "" && f.replaces && len(p) > f.buffer.Size() {
		reserve(f.file, f.reserved, end)
		f.reserved = end
	}
	n, err = f.buffer.Write(p)
	f.size += int64(n)
	return n, f.fail(err)
}

// Flush passes on what is buffered, so that the reader of a pipe gets it now.
func (f *File) Flush() error {
	if f.buffer == nil {
		return f.err
	}
	return f.fail(f.buffer.Flush())
}

// finish does all that can fail for want of space.
func (f *File) finish() error {
	if f.Flush() == nil && f.buffer != nil && f.temp != "" && f.replaces && f.size <= syncLimit {
		if err := f.file.Sync(); !errors.Is(err, errors.ErrUnsupported) {
			_ = f.fail(err)
		}
	}
	return f.fail(f.close())
}

func (f *File) close() error {
	open := f.buffer != nil && f.file != os.Stdout
	f.buffer = nil
	if open {
		return f.file.Close()
	}
	return nil
}

// Commit puts the file in place. If that fails, it leaves nothing behind.
func (f *File) Commit() error {
	defer f.Abort()
	if err := f.finish(); err != nil || f.temp == "" {
		return err
	}
	if err := os.Rename(f.temp, f.target); err != nil {
		return f.fail(err)
	}
	f.forget()
	return nil
}

// Abort discards the file. After Commit it does nothing, so it can be deferred.
func (f *File) Abort() {
	_ = f.close()
	if f.temp != "" {
		_ = os.Remove(f.temp)
		_ = f.fail(fs.ErrClosed)
		f.forget()
	}
}

func (f *File) forget() {
	pending.Lock()
	defer pending.Unlock()
	delete(pending.files, f.temp)
	f.temp = ""
}

// AbortAll removes every file that is not yet in place, for a program that is
// about to exit on a signal. Any goroutine may call it.
func AbortAll() {
	pending.Lock()
	defer pending.Unlock()
	for temp, file := range pending.files {
		_ = file.Close() // Windows cannot remove an open file
		_ = os.Remove(temp)
	}
	clear(pending.files)
}
