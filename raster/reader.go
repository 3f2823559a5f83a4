package raster

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/rowcam/rowcam/internal/series"
	"github.com/rowcam/rowcam/internal/textfile"
	"github.com/rowcam/rowcam/raster/internal/input"
)

// maxFrames bounds the frames that are counted in advance. Streaming has no limit.
const maxFrames = 1 << 30

// ReadOptions says how to take a file's values. The zero value suits ordinary pictures.
type ReadOptions struct {
	// Linear makes ReadImage only divide integers by their maximum. Otherwise
	// they are taken for sRGB, or, in a file that holds sensor counts, have their
	// black level and mosaic removed. Floats are always light.
	Linear bool
	// Layout, if set, says that the file has no header.
	Layout *Layout
}

// ReadImage returns a picture, or a clip's first frame, as linear light.
func ReadImage(path string, opts ReadOptions) (*Image, error) {
	return readFirst(path, opts, (*Reader).ReadImage)
}

// ReadRaw returns a raw frame, or a raw clip's first. If rowcam did not write
// the file and it is no DNG, Bits follows from the largest value that the file
// could hold, and the black level, mosaic and Schedule are left zero.
func ReadRaw(path string) (*Raw, error) {
	return readFirst(path, ReadOptions{}, (*Reader).ReadRaw)
}

func readFirst[T any](path string, opts ReadOptions, read func(*Reader, *T) error) (*T, error) {
	r, err := Open(path, opts)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	frame := new(T)
	if err := read(r, frame); err != nil {
		return nil, err
	}
	return frame, nil
}

// Reader yields the frames of a picture, a clip or a series of numbered files.
type Reader struct {
	opts    ReadOptions
	series  string // the path with %d in it, if any
	index   int    // of the open file in the series
	last    int
	name    string
	file    *os.File
	decoder decoder
	frame   int // frames read from the open file
}

// Open starts to read a file, standard input ("-"), or a series such as
// "frame-%02d.png", which counts from 0 or 1 to the first gap.
func Open(path string, opts ReadOptions) (*Reader, error) {
	r := &Reader{opts: opts}
	if series.Is(path) && !exists(path) {
		if !exists(series.Name(path, 0)) && exists(series.Name(path, 1)) {
			r.index = 1
		}
		for r.last = r.index; exists(series.Name(path, r.last+1)); {
			r.last++
		}
		r.series, path = path, series.Name(path, r.index)
	}
	if err := r.open(path); err != nil {
		return nil, err
	}
	return r, nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func (r *Reader) open(path string) (err error) {
	r.name, r.file, r.frame = "standard input", os.Stdin, 0
	size := int64(-1)
	if path != "-" {
		r.name = path
		if r.file, err = os.Open(path); err != nil {
			return textfile.Named(path, err)
		}
	}
	if info, err := r.file.Stat(); err == nil && info.Mode().IsRegular() {
		size = info.Size()
	}
	d, err := detect(input.NewSource(r.file, size), path, r.opts)
	if err != nil {
		_ = r.Close()
		return textfile.Named(r.name, err)
	}
	r.decoder = d
	return nil
}

// ReadImage puts the next frame into dst as linear light, reusing its memory
// where it can. After the last frame it returns io.EOF; a clip without any is an error.
func (r *Reader) ReadImage(dst *Image) error {
	return r.read(func() error { return r.decoder.readImage(dst) })
}

// ReadRaw is like ReadImage, but for counts; see the function ReadRaw.
// Frames may share the bytes of Meta, so leave those as they are.
func (r *Reader) ReadRaw(dst *Raw) error {
	return r.read(func() error { return r.decoder.readRaw(dst) })
}

func (r *Reader) read(next func() error) error {
	if r.file == nil {
		return textfile.Named(r.name, os.ErrClosed)
	}
	err := next()
	ended := errors.Is(err, io.EOF)
	switch {
	case err == nil:
		r.frame++
		return nil
	case ended && r.frame == 0:
		return fmt.Errorf("%s: the clip has no frames", r.name)
	case ended && r.index < r.last:
		_ = r.Close()
		r.index++
		if err := r.open(series.Name(r.series, r.index)); err != nil {
			return err
		}
		return r.read(next)
	case ended:
		return io.EOF
	case errors.Is(err, errNotRaw):
		return textfile.Named(r.name, err)
	}
	return textfile.Named(fmt.Sprintf("%s frame %d", r.name, r.frame), err)
}

// FPS returns a clip's frames per second, or 0 if the file does not say.
func (r *Reader) FPS() float64 {
	if y, ok := r.decoder.(*y4mReader); ok {
		return y.fps
	}
	return 0
}

// Frames estimates, before reading starts, how many frames there are. It returns 0 for a pipe.
func (r *Reader) Frames() int {
	if r.series != "" {
		return r.last - r.index + 1
	}
	return r.decoder.frames()
}

// HoldsCounts reports whether the file says that it is a sensor's raw output: a
// DNG, a raw file that rowcam wrote, or one opened with a Layout.
func (r *Reader) HoldsCounts() bool { return r.decoder.holdsCounts() }

// Close releases the file.
func (r *Reader) Close() error {
	if y, ok := r.decoder.(*y4mReader); ok && y.sidecar != nil {
		_ = y.sidecar.file.Close()
	}
	file := r.file
	if r.file = nil; file == nil || file == os.Stdin {
		return nil
	}
	return file.Close()
}
