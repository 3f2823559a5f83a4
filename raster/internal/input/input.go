// Package input holds what all of raster's decoders share: the limits, the kinds
// of error, and reading that never allocates for bytes that a file only claims.
package input

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"unsafe"

	"github.com/rowcam/rowcam/internal/pages"
)

// The limits keep a colour image's size in bytes within a 32-bit int.
const (
	MaxSide   = 1 << 16
	MaxPixels = 1 << 27
	// MaxFile bounds the formats that are decoded from memory.
	MaxFile = 1<<31 - 1<<20
	// MaxHeader bounds a header with the Schedule in it.
	MaxHeader = 16 << 20
)

// CheckSize refuses a picture that is empty or past the limits.
func CheckSize[T int | int64](width, height T) error {
	switch {
	case width < 1 || height < 1:
		return fmt.Errorf("a picture cannot be %dx%d pixels", width, height)
	case width > MaxSide || height > MaxSide || int64(width)*int64(height) > MaxPixels:
		return fmt.Errorf("%dx%d pixels is past the limit of %d a side and %d in all", width, height, MaxSide, MaxPixels)
	}
	return nil
}

// kind is an error that errors.Is files under a standard one.
type kind struct {
	text string
	is   error
}

func (k *kind) Error() string { return k.text }
func (k *kind) Unwrap() error { return k.is }

// ErrCutOff says that a file ends before its pixels do.
var ErrCutOff error = &kind{"the file is cut off; copy or save it again", io.ErrUnexpectedEOF}

// Unsupported names a sound variant of a format that is not read, and a way round it.
func Unsupported(variant, remedy string) error {
	return &kind{variant + " is not supported; " + remedy, errors.ErrUnsupported}
}

// CutOff turns the end of a file, met where more must follow, into ErrCutOff.
func CutOff(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return ErrCutOff
	}
	return err
}

// Source is a file or a pipe. Its buffer is small, so that large reads bypass it.
type Source struct {
	*bufio.Reader
	Size int64 // negative for a pipe
}

// NewSource returns a Source of the given size, which is negative if unknown.
func NewSource(r io.Reader, size int64) *Source { return &Source{bufio.NewReader(r), size} }

// Line returns the next line, of at most limit bytes, without its "\n".
// It is valid until the next read.
func (s *Source) Line(limit int) ([]byte, error) {
	var long []byte
	for {
		part, err := s.ReadSlice('\n')
		switch {
		case len(long)+len(part) > limit:
			return nil, errors.New("the header is longer than its limit; the file is damaged")
		case errors.Is(err, bufio.ErrBufferFull):
			long = append(long, part...)
		case err != nil:
			return nil, CutOff(err)
		case long == nil:
			return part[:len(part)-1], nil
		default:
			return append(long, part[:len(part)-1]...), nil
		}
	}
}

// All returns the whole of a Source that has only been peeked at.
func (s *Source) All() (data []byte, err error) {
	if s.Size < 0 {
		data, err = io.ReadAll(io.LimitReader(s, MaxFile+1))
	} else if s.Size <= MaxFile {
		data, err = Read(s, data, int(s.Size))
	}
	if s.Size > MaxFile || len(data) > MaxFile {
		return nil, fmt.Errorf("the file is larger than the limit of %d bytes", MaxFile)
	}
	return data, err
}

// Sample is a number that is stored as it lies in memory.
type Sample interface{ uint8 | uint16 | float32 }

// Bytes returns the memory of samples.
func Bytes[T Sample](samples []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(samples))), len(samples)*int(unsafe.Sizeof(T(0))))
}

// Read reads n samples straight into buffer's memory. If that is too small, it
// grows only as far as the file's size, or the bytes that have come down a pipe, bear out.
func Read[T Sample](s *Source, buffer []T, n int) ([]T, error) {
	if s.Size >= 0 && int64(n)*int64(unsafe.Sizeof(T(0))) > s.Size {
		return nil, ErrCutOff
	}
	for buffer = buffer[:0]; len(buffer) < n; {
		have, step := len(buffer), n-len(buffer)
		if s.Size < 0 && cap(buffer) < n {
			step = min(step, max(have, 1<<18))
		}
		buffer = pages.Resize(buffer, have+step)
		if _, err := io.ReadFull(s, Bytes(buffer[have:])); err != nil {
			return nil, CutOff(err)
		}
	}
	return buffer, nil
}
