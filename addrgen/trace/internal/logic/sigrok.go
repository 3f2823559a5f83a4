package logic

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/rowcam/rowcam/internal/textfile"
	"github.com/rowcam/rowcam/internal/units"
)

const (
	maxMetadata = 1 << 20
	maxUnit     = 128 // bytes in a sample
	// Deflate packs at best 1032 to 1, and gets near that only where nothing
	// happens. Above plainSize, such a session is not worth the wait.
	plainSize, maxRatio = 1 << 30, 900
	maxUnpacked         = 64 << 30
)

// session reads a sigrok session: a zip archive of an INI file and of plain
// samples, which version 2 cuts into numbered chunks.
type session struct {
	name   string
	files  map[string]*zip.File
	chunks []*zip.File
	unit   int
	step   Time
	probes []int // each channel's bit in a sample
}

type seekable interface {
	io.ReaderAt
	io.Seeker
}

func openSigrok(source io.Reader, name string) (*Capture, error) {
	size, err := int64(0), errors.ErrUnsupported
	file, ok := source.(seekable)
	if ok {
		size, err = file.Seek(0, io.SeekEnd)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: a sigrok session cannot be read from a pipe; save it, or send VCD", name)
	}
	archive, err := zip.NewReader(file, size)
	if err != nil {
		return nil, fmt.Errorf("%s is not a whole sigrok session: %w", name, err)
	}
	s := &session{name: name, files: map[string]*zip.File{}}
	for _, f := range archive.File {
		s.files[f.Name] = f
	}
	capture := &Capture{StepKnown: true, Read: s.read}
	if err := s.describe(capture, size); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return capture, nil
}

func (s *session) describe(c *Capture, size int64) error {
	version, err := s.text("version")
	if err != nil {
		return err
	}
	if version = strings.TrimSpace(version); version != "1" && version != "2" {
		return fmt.Errorf("session version %.20q is not supported; export the capture as VCD", version)
	}
	metadata, err := s.text("metadata")
	if err != nil {
		return err
	}
	device := firstDevice(metadata)
	if device["capturefile"] == "" {
		return errors.New("the session holds no logic channels")
	}
	if s.unit, err = strconv.Atoi(device["unitsize"]); err != nil || s.unit < 1 || s.unit > maxUnit {
		return fmt.Errorf("metadata: unitsize %.20q is not from 1 to %d bytes", device["unitsize"], maxUnit)
	}
	hertz, err := units.ParseFrequency(strings.TrimSuffix(device["samplerate"], "Hz") + "Hz")
	if err != nil || hertz < 1 || hertz > 1e15 {
		return fmt.Errorf("metadata: samplerate %.20q is not a rate such as 24 MHz", device["samplerate"])
	}
	s.step = 1e9 / hertz
	c.Step = s.step
	for bit := range 8 * s.unit {
		if name := device["probe"+strconv.Itoa(bit+1)]; name != "" {
			c.Channels, s.probes = append(c.Channels, Channel{Name: name, Width: 1, First: -1}), append(s.probes, bit)
		}
	}
	return s.findChunks(device["capturefile"], size)
}

func (s *session) text(name string) (string, error) {
	f := s.files[name]
	if f == nil {
		return "", fmt.Errorf("the archive has no file %q, so it is no sigrok session", name)
	}
	if f.UncompressedSize64 > maxMetadata {
		return "", fmt.Errorf("%s unpacks to %d bytes, over the limit of %d", name, f.UncompressedSize64, maxMetadata)
	}
	var text bytes.Buffer
	if err := unpack(&text, f); err != nil {
		return "", err
	}
	return string(textfile.Decode(text.Bytes())), nil
}

// unpack copies a file out. Package zip stops at the size that the file claims.
func unpack(w io.Writer, f *zip.File) error {
	r, err := f.Open()
	if err == nil {
		defer r.Close()
		_, err = io.Copy(w, r)
	}
	if err != nil {
		return fmt.Errorf("%.40q in the archive is damaged: %w", f.Name, err)
	}
	return nil
}

// firstDevice returns the keys of the metadata's section [device 1].
func firstDevice(metadata string) map[string]string {
	keys, inside := map[string]string{}, false
	for line := range strings.Lines(metadata) {
		if line = strings.TrimSpace(line); strings.HasPrefix(line, "[") {
			inside = line == "[device 1]"
		} else if key, value, ok := strings.Cut(line, "="); ok && inside {
			keys[strings.TrimSpace(key)] = strings.TrimSpace(value)
		}
	}
	return keys
}

func (s *session) findChunks(base string, size int64) error {
	count := 0
	for name := range s.files {
		if strings.HasPrefix(name, base+"-") {
			count++
		}
	}
	var unpacked float64
	for i := range max(count, 1) {
		name := base
		if count > 0 {
			name += "-" + strconv.Itoa(i+1)
		}
		if s.files[name] == nil {
			return fmt.Errorf("the samples %.40q are missing from the archive", name)
		}
		s.chunks, unpacked = append(s.chunks, s.files[name]), unpacked+float64(s.files[name].UncompressedSize64)
	}
	if unpacked > maxUnpacked || unpacked > max(plainSize, maxRatio*float64(size)) || unpacked/float64(s.unit)*s.step > maxTime {
		return fmt.Errorf("its %d bytes unpack to %.3g GB of samples, over the limit; if the capture is real, export it as VCD", size, unpacked/1e9)
	}
	return nil
}
