package gallery

import (
	"fmt"
	"image"
	"image/jpeg"
	"io"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/image/draw"

	"github.com/rowcam/rowcam/camera/modes"
	"github.com/rowcam/rowcam/internal/atomicfile"
)

const (
	photoQuality     = 92
	thumbnailQuality = 80
	thumbnailWidth   = 400
)

// Prepare makes the folder, and checks that it can be written to.
func (g *Gallery) Prepare() error {
	if err := os.MkdirAll(filepath.Join(g.dir, thumbnails), 0o777); err != nil {
		return err
	}
	probe, err := os.CreateTemp(g.dir, ".probe-")
	if err != nil {
		return err
	}
	defer os.Remove(probe.Name()) //nolint:errcheck // it is empty and hidden
	return probe.Close()
}

// Save writes all of a photograph's files or none, and returns its name: the time, and then the mode.
func (g *Gallery) Save(photo *modes.Photo, mode string, at time.Time) (name string, err error) {
	g.writing.Lock()
	defer g.writing.Unlock()
	if err := g.Prepare(); err != nil {
		return "", err
	}
	if name, err = g.freeName(mode, at); err != nil {
		return "", err
	}

	var written []string
	write := func(file string, save func(path string) error) {
		if path := filepath.Join(g.dir, file); err == nil {
			err, written = save(path), append(written, path)
		}
	}
	write(filepath.Join(thumbnails, name+".jpg"), asJPEG(shrink(photo.Picture), thumbnailQuality))
	for i, frame := range photo.Frames {
		if len(photo.Frames) == 1 {
			write(name+".dng", frame.Save)
		} else {
			write(fmt.Sprintf("%s.%d.dng", name, i+1), frame.Save)
		}
	}
	write(name+".jpg", asJPEG(photo.Picture, photoQuality))
	if err != nil {
		for _, path := range written {
			_ = os.Remove(path) // the last was never made
		}
		return "", err
	}
	g.changes.Add(1)
	return name, nil
}

// freeName never repeats a name, although a board without a battery repeats its times.
func (g *Gallery) freeName(mode string, at time.Time) (string, error) {
	photos, err := g.scan()
	for ; ; at = at.Add(time.Millisecond) {
		name := fmt.Sprintf("%s-%03d-%s", at.Format("20060102-150405"), at.Nanosecond()/1e6, mode)
		if photos[name] == nil {
			return name, err
		}
	}
}

func asJPEG(picture image.Image, quality int) func(path string) error {
	return func(path string) error {
		return atomicfile.Write(path, func(w io.Writer) error { return jpeg.Encode(w, picture, &jpeg.Options{Quality: quality}) })
	}
}

func shrink(picture image.Image) image.Image {
	size := picture.Bounds().Size()
	if size.X <= thumbnailWidth {
		return picture
	}
	small := image.NewRGBA(image.Rect(0, 0, thumbnailWidth, max(1, size.Y*thumbnailWidth/size.X)))
	draw.BiLinear.Scale(small, small.Rect, picture, picture.Bounds(), draw.Src, nil)
	return small
}

// Wait returns once no photograph is half saved.
func (g *Gallery) Wait() {
	g.writing.Lock()
	defer g.writing.Unlock()
}
