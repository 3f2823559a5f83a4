package exr

import (
	"bytes"
	"compress/zlib"
	"io"
)

// Before RLE and ZIP, bytes are sorted into the even and then the odd ones, and
// each is replaced by its step from the one before.

func predict(lines []byte) []byte {
	steps, half := make([]byte, len(lines)), (len(lines)+1)/2
	for i, v := range lines {
		steps[i/2+i%2*half] = v
	}
	for i := len(steps) - 1; i > 0; i-- {
		steps[i] += 128 - steps[i-1]
	}
	return steps
}

func unpredict(steps []byte) []byte {
	for i := 1; i < len(steps); i++ {
		steps[i] += steps[i-1] - 128
	}
	lines, half := make([]byte, len(steps)), (len(steps)+1)/2
	for i := range lines {
		lines[i] = steps[i/2+i%2*half]
	}
	return lines
}

func expandZIP(data []byte, size int) ([]byte, error) {
	r, err := zlib.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, errDamaged
	}
	// Reading to the end is what tests the checksum.
	steps, err := io.ReadAll(io.LimitReader(r, int64(size)+1))
	if err != nil || len(steps) != size {
		return nil, errDamaged
	}
	return unpredict(steps), nil
}

func expandRLE(data []byte, size int) ([]byte, error) {
	var steps []byte
	c := cursor{data: data}
	for len(c.data) > 0 && len(steps) < size {
		if count := int(int8(c.unsigned(1))); count < 0 {
			steps = append(steps, c.take(-count)...)
		} else {
			steps = append(steps, bytes.Repeat(c.take(1), count+1)...)
		}
	}
	if c.short || len(steps) != size {
		return nil, errDamaged
	}
	return unpredict(steps), nil
}
