package raster

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"io"
	"os"

	"github.com/rowcam/rowcam/internal/atomicfile"
	"github.com/rowcam/rowcam/internal/series"
	"github.com/rowcam/rowcam/raster/internal/input"
)

// WriteOptions holds the choices that a file's name leaves open.
type WriteOptions struct {
	// FPS is a clip's frames per second; 0 means 30.
	FPS float64
	// Linear makes WriteImage store light in integer formats without the sRGB curve. PNG then has 16 bits.
	Linear bool
}

// WriteImage writes one image; see Writer.WriteImage.
func WriteImage(path string, m *Image) error { return writeOne(path, m, (*Writer).WriteImage) }

// WriteRaw writes one raw frame; see Writer.WriteRaw.
func WriteRaw(path string, r *Raw) error { return writeOne(path, r, (*Writer).WriteRaw) }

func writeOne[T any](path string, frame T, write func(*Writer, T) error) error {
	w, err := Create(path, WriteOptions{})
	if err != nil {
		return err
	}
	defer w.Abort()
	if err := write(w, frame); err != nil {
		return err
	}
	return w.Commit()
}

// Writer stores frames in a picture, a clip or a series of numbered files.
// End it with Commit or Abort.
type Writer struct {
	path   string
	ext    string
	format format
	opts   WriteOptions
	frames int
	size   image.Point
	err    error // a frame that failed half way rules out a commit

	file    *atomicfile.File // of a series, the one for the next frame
	beside  *atomicfile.File
	y4m     y4mWriter
	gif     gifWriter
	sidecar sidecarWriter
}

// Create starts an output whose extension picks its format. A name such as
// "frame-%02d.png" numbers its files from 0, and each appears as soon as it is
// whole. "-" sends Y4M to standard output.
func Create(path string, opts WriteOptions) (*Writer, error) {
	ext, err := extension(path)
	if err != nil {
		return nil, err
	}
	if opts.FPS = cmp.Or(opts.FPS, 30); !(opts.FPS >= 1e-6 && opts.FPS <= 1e9) {
		return nil, fmt.Errorf("%s: a clip cannot have %g frames a second", path, opts.FPS)
	}
	w := &Writer{path: path, ext: ext, format: formats[ext], opts: opts}
	// Opening now reports a missing folder before any long work.
	if err := w.open(); err != nil {
		return nil, err
	}
	return w, nil
}

func (w *Writer) name() string { return series.Name(w.path, w.frames) }

func (w *Writer) open() (err error) {
	w.file, err = atomicfile.Create(w.name())
	w.y4m = y4mWriter{out: w.file, fps: w.opts.FPS}
	w.gif = gifWriter{out: w.file, fps: w.opts.FPS}
	w.beside, w.sidecar = nil, sidecarWriter{}
	return err
}

// HoldsLight reports whether the output keeps light linear, so that it needs no tone mapping.
func (w *Writer) HoldsLight() bool { return w.format.floats || w.opts.Linear }

// HoldsCounts reports whether the output can take raw frames.
func (w *Writer) HoldsCounts() bool { return w.format.raw != nil || w.ext == ".y4m" }

// HoldsMany reports whether the output can take more than one frame.
func (w *Writer) HoldsMany() bool { return w.format.clip || series.Is(w.path) }

// WriteImage adds linear light. PFM, EXR and Radiance keep its range; the other
// formats clip it to 0..1 and encode it as sRGB.
func (w *Writer) WriteImage(m *Image) error {
	if m == nil || m.Channels != 1 && m.Channels != 3 || len(m.Pix) != m.Width*m.Height*m.Channels {
		return w.errorf("the image needs one or three channels, and pixels to fill them")
	}
	return w.add(image.Pt(m.Width, m.Height), func() error {
		if w.format.light != nil {
			return w.format.light(w.file, m, w.opts.Linear)
		}
		return w.encodePicture(m.picture(w.format.deep || w.ext == ".png" && w.opts.Linear, w.opts.Linear))
	})
}

// WritePicture adds an sRGB picture. Y4M takes an *image.Gray or a 4:4:4 *image.YCbCr without a copy.
func (w *Writer) WritePicture(picture image.Image) error {
	if picture == nil {
		return w.errorf("there is no picture to write")
	}
	return w.add(picture.Bounds().Size(), func() error { return w.encodePicture(picture) })
}

func (w *Writer) encodePicture(picture image.Image) error {
	switch {
	case w.ext == ".y4m":
		return w.y4m.writePicture(picture)
	case w.ext == ".gif":
		return w.gif.writePicture(picture)
	case w.format.picture != nil:
		return w.format.picture(w.file, picture)
	case w.format.light != nil:
		return w.format.light(w.file, pictureLight(picture, w.opts.Linear), w.opts.Linear)
	}
	return errors.New("the format holds only raw frames; write pictures as .png, .exr or .pfm")
}

// WriteRaw adds sensor counts, with all else that r holds, to a PGM, a DNG or a
// Y4M clip. A clip's Schedules go into a file beside it, named NAME.y4m.rowcam.
func (w *Writer) WriteRaw(r *Raw) error {
	switch {
	case !w.HoldsCounts():
		return w.errorf("the format cannot hold raw frames; use .pgm, .dng or .y4m")
	case r == nil || len(r.Pix) != r.Width*r.Height:
		return w.errorf("the raw frame's pixels do not match its size")
	case len(r.Meta) > input.MaxHeader/2:
		return w.errorf("the Schedule is larger than the limit of %d bytes", input.MaxHeader/2)
	}
	if err := r.checkLevels(); err != nil {
		return w.errorf("%w", err)
	}
	return w.add(image.Pt(r.Width, r.Height), func() error {
		if w.format.raw != nil {
			return w.format.raw(w.file, r)
		}
		if err := w.openSidecar(); err != nil {
			return err
		}
		id, err := w.sidecar.describe(r)
		if err != nil {
			return err
		}
		return w.y4m.writeRaw(r, id)
	})
}

func (w *Writer) openSidecar() (err error) {
	switch {
	case w.sidecar.out != nil:
	case isStream(w.name()):
		w.sidecar.out = io.Discard
	default:
		w.beside, err = atomicfile.Create(w.name() + sidecarSuffix)
		w.sidecar.out = w.beside
	}
	return err
}

// add checks that one more frame fits the output, and has encode write it.
func (w *Writer) add(size image.Point, encode func() error) error {
	numbered := series.Is(w.path)
	switch err := input.CheckSize(size.X, size.Y); {
	case w.err != nil:
		return w.err
	case err != nil:
		return w.errorf("%w", err)
	case w.frames > 0 && !w.HoldsMany():
		return w.errorf("the format holds one frame, and there are more; number the files, as in frame-%%02d%s, or write .y4m or .gif", w.ext)
	case w.frames > 0 && !numbered && size != w.size:
		return w.errorf("frame %d has %dx%d pixels, but the clip has %dx%d", w.frames, size.X, size.Y, w.size.X, w.size.Y)
	case w.file == nil:
		if w.err = w.open(); w.err != nil {
			return w.err
		}
	}
	err := encode()
	// A failure of the file itself comes back from Flush, already named.
	if w.err = w.file.Flush(); w.err == nil && err != nil {
		w.err = w.errorf("%w", err)
	}
	if w.err == nil && numbered {
		w.err = w.finish()
	}
	w.frames, w.size = w.frames+1, size
	return w.err
}

func (w *Writer) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", w.name(), fmt.Errorf(format, args...))
}

func (w *Writer) finish() (err error) {
	if w.ext == ".gif" {
		err = w.gif.end()
	}
	if err == nil && w.beside != nil {
		err = w.beside.Commit()
	}
	if err == nil {
		err = w.file.Commit()
		w.file = nil
	}
	return err
}

// Commit puts the output in place. If that fails, or no frame was written, it leaves no file.
func (w *Writer) Commit() error {
	defer w.Abort()
	switch {
	case w.err != nil:
		return w.err
	case w.frames == 0:
		return w.errorf("there are no frames to write")
	case w.file == nil:
		return nil
	}
	return w.finish()
}

// Abort discards what is not yet in place. After Commit it does nothing, so it can be deferred.
func (w *Writer) Abort() {
	for _, file := range []*atomicfile.File{w.file, w.beside} {
		if file != nil {
			file.Abort()
		}
	}
	w.err = cmp.Or(w.err, w.errorf("%w", os.ErrClosed))
}
