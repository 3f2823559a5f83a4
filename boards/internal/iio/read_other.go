//go:build !linux

package iio

import (
	"errors"
	"os"
)

func openNonblocking(string) (*os.File, error) { return nil, errors.ErrUnsupported }
func readNow(*os.File, []byte) (int, error)    { return 0, errors.ErrUnsupported }
