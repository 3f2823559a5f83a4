package raster

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/rowcam/rowcam/internal/pages"
	"github.com/rowcam/rowcam/raster/internal/input"
)

var nativeIsBig = binary.NativeEndian.Uint16([]byte{0, 1}) == 1

// reorder converts samples, in place, between this machine's byte order and a file's.
func reorder(samples []uint16, big bool) {
	if big != nativeIsBig {
		for i, v := range samples {
			samples[i] = bits.ReverseBytes16(v)
		}
	}
}

// littleEndian returns samples as a file holds them, without a copy where the machine allows.
func littleEndian(samples []uint16) []byte {
	if nativeIsBig {
		samples = slices.Clone(samples)
		reorder(samples, false)
	}
	return input.Bytes(samples)
}

// readSamples reads n integers of one byte, or of two if they exceed 8 bits, into buffer.
func readSamples(src *input.Source, buffer []uint16, n, depth int, big bool) ([]uint16, error) {
	if depth > 8 {
		buffer, err := input.Read(src, buffer, n)
		reorder(buffer, big)
		return buffer, err
	}
	narrow, err := input.Read(src, input.Bytes(buffer[:cap(buffer)]), n)
	if err != nil {
		return nil, err
	}
	buffer = resized(buffer, n)
	// Backwards, since both may lie in the same memory.
	for i, v := range slices.Backward(narrow) {
		buffer[i] = uint16(v)
	}
	return buffer, nil
}

// resized returns n elements of any value, in s's memory if they fit.
func resized[T any](s []T, n int) []T { return pages.Resize(s, n) }
