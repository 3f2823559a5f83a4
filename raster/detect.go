package raster

import (
	"errors"
	"io"
	"regexp"

	"github.com/rowcam/rowcam/raster/internal/exr"
	"github.com/rowcam/rowcam/raster/internal/input"
)

// decoder yields the frames of one file, and then io.EOF.
type decoder interface {
	readImage(dst *Image) error
	readRaw(dst *Raw) error
	frames() int
	holdsCounts() bool
}

// stillFormats are known by their first bytes.
var stillFormats = []struct {
	magic  []string
	decode func(*input.Source, ReadOptions) (*still, error)
}{
	{[]string{"P5", "P6", "P2", "P3"}, decodePNM},
	{[]string{"Pf", "PF"}, decodePFM},
	{[]string{"#?"}, decodeRadiance},
	{[]string{"\x89PNG"}, pngLibrary.read},
	{[]string{"\xff\xd8"}, jpegLibrary.read},
	{[]string{"II*\x00", "MM\x00*"}, decodeTIFF},
	{[]string{exr.Magic}, decodeEXR},
}

// otherFormats are named, so that users learn more than that a file is unknown.
var otherFormats = []struct {
	magic *regexp.Regexp
	name  string
}{
	{regexp.MustCompile(`^GIF8`), "reading GIF"},
	{regexp.MustCompile(`^P[147]\s`), "PBM or PAM"},
	{regexp.MustCompile(`^(II\+\x00|MM\x00\+)`), "BigTIFF"},
	{regexp.MustCompile(`^BM`), "BMP"},
	{regexp.MustCompile(`^RIFF`), "WebP or AVI"},
	{regexp.MustCompile(`(?s)^....ftyp`), "MP4, QuickTime, HEIF or AVIF"},
	{regexp.MustCompile(`^\x1aE`), "Matroska or WebM"},
}

func detect(src *input.Source, path string, opts ReadOptions) (decoder, error) {
	head, err := src.Peek(len(y4mMagic))
	starts := func(magic string) bool { return len(head) >= len(magic) && string(head[:len(magic)]) == magic }
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, err
	case len(head) == 0:
		return nil, errors.New("the file is empty")
	case opts.Layout != nil:
		return openHeaderless(src, opts)
	case starts(y4mMagic):
		return openY4M(src, path, opts)
	}
	for _, format := range stillFormats {
		for _, magic := range format.magic {
			if !starts(magic) {
				continue
			}
			s, err := format.decode(src, opts)
			if err != nil {
				return nil, err
			}
			s.linear = opts.Linear
			return s, nil
		}
	}
	for _, format := range otherFormats {
		if format.magic.Match(head) {
			return nil, input.Unsupported(format.name, "convert it to .png or .y4m with ffmpeg")
		}
	}
	return nil, errors.New("not a PGM, PPM, PFM, Radiance, EXR, PNG, JPEG, TIFF, DNG or Y4M file; " +
		"if it is raw without a header, give rowcam convert its --size and --bits")
}

var errNotRaw = errors.New("it holds a finished picture, not one integer count for each pixel; " +
	"raw frames are PGM, DNG, grey PNG or TIFF, or mono Y4M, and rowcam simulate makes them from pictures")

// still is a file of one frame, decoded: grey integers in raw, or else light in image.
type still struct {
	raw    *Raw
	image  *Image
	counts bool // the file says that raw is a sensor's
	linear bool
	done   bool
}

func (s *still) readImage(dst *Image) error {
	switch {
	case s.done:
		return io.EOF
	case s.raw == nil:
		*dst = *s.image
	case s.counts && !s.linear:
		preview(dst, s.raw)
	default:
		greyLight(dst, s.raw, newCurve(s.raw.White(), s.linear))
	}
	s.done = true
	return nil
}

func (s *still) readRaw(dst *Raw) error {
	switch {
	case s.done:
		return io.EOF
	case s.raw == nil:
		return errNotRaw
	}
	*dst, s.done = *s.raw, true
	return nil
}

func (s *still) frames() int       { return 1 }
func (s *still) holdsCounts() bool { return s.counts }
