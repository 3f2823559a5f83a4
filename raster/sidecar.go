package raster

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/rowcam/rowcam/internal/textfile"
	"github.com/rowcam/rowcam/raster/internal/input"
)

// ffmpeg reads some 80 bytes of a Y4M header, too few for a Schedule. So a raw
// clip's descriptions lie beside it, each followed by an empty line, in the order
// of first use. Frames name theirs by its hash, so a sidecar left from another
// clip cannot be mistaken for the right one.
const sidecarSuffix = ".rowcam"

func describeID(text []byte) string {
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:6])
}

type description struct {
	id  string
	raw *Raw // without pixels
}

// recent holds the last descriptions. Writer and reader forget in step, so that
// memory stays flat even if each frame has a Schedule of its own.
type recent []description

func (r *recent) add(d description) {
	const most = 64
	if len(*r) == most {
		*r = slices.Delete(*r, 0, 1)
	}
	*r = append(*r, d)
}

type sidecarWriter struct {
	out    io.Writer // io.Discard beside a pipe
	recent recent
}

// describe returns the id of r's description, and stores that if it is new.
func (s *sidecarWriter) describe(r *Raw) (id string, err error) {
	for _, d := range s.recent {
		if sameMeta(d.raw, r) {
			return d.id, nil
		}
	}
	kept := *r
	kept.Pix, kept.Meta = nil, slices.Clone(r.Meta)
	text := appendMeta(nil, r)
	id = describeID(text)
	if slices.ContainsFunc(s.recent, func(d description) bool { return d.id == id }) {
		return id, nil // it differs only in what is not stored
	}
	s.recent.add(description{id, &kept})
	_, err = s.out.Write(append(text, '\n'))
	return id, err
}

type sidecarReader struct {
	name   string
	file   io.Closer
	src    *input.Source
	recent recent
}

// openSidecar returns nil if the clip at path has none.
func openSidecar(path string) (*sidecarReader, error) {
	if path == "-" {
		return nil, nil
	}
	name := path + sidecarSuffix
	file, err := os.Open(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, textfile.Named(name, err)
	}
	return &sidecarReader{name: name, file: file, src: input.NewSource(textfile.NewReader(file), -1)}, nil
}

func (s *sidecarReader) find(id string) (*Raw, error) {
	for {
		for _, d := range s.recent {
			if d.id == id {
				return d.raw, nil
			}
		}
		if err := s.readOne(); errors.Is(err, input.ErrCutOff) {
			return nil, fmt.Errorf("%s is cut off, edited, or belongs to another clip; restore it, or remove it and give the Schedule yourself", s.name)
		} else if err != nil {
			return nil, textfile.Named(s.name, err)
		}
	}
}

func (s *sidecarReader) readOne() error {
	var text []byte
	for {
		line, err := s.src.Line(input.MaxHeader - len(text))
		if err != nil {
			return err
		}
		if len(line) == 0 {
			break
		}
		text = append(append(text, line...), '\n')
	}
	raw := new(Raw)
	found, err := parseMeta(text, raw)
	if found && err == nil {
		s.recent.add(description{describeID(text), raw})
	}
	return err
}
