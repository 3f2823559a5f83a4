// Package motioneval scores deskewing and optical flow against the truth, on a
// user's own footage or on generated scenes.
package motioneval

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/raster"
)

// A Clip is grey high-speed footage.
type Clip struct {
	Name   string
	Frames []*raster.Image
}

// Limits of a picture's sides: a score needs some pixels inside its margin.
const leastSide, mostSide = 32, 8192

func checkSize(path string, m *raster.Image) error {
	if min(m.Width, m.Height) < leastSide || max(m.Width, m.Height) > mostSide {
		return fmt.Errorf("%s is %dx%d, but each side must be from %d to %d", path, m.Width, m.Height, leastSide, mostSide)
	}
	return nil
}

// ReadClip returns up to the given number of a clip's first frames. Their values
// count as light just as they are stored, which is how papers score such clips.
func ReadClip(path string, frames int) (Clip, error) {
	clip := Clip{Name: filepath.Base(path)}
	r, err := raster.Open(path, raster.ReadOptions{Linear: true})
	if err != nil {
		return clip, err
	}
	defer r.Close()
	for m := new(raster.Image); len(clip.Frames) < frames; {
		if err := r.ReadImage(m); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return clip, err
		}
		if err := checkSize(path, m); err != nil {
			return clip, err
		}
		clip.Frames = append(clip.Frames, flow.Grey(m))
	}
	return clip, nil
}

// Size of the generated scenes.
const generatedWidth, generatedHeight = 320, 240

// studio returns the generated scene at an instant, in grey, compressed as video is.
func studio(s emu.Scene, at time.Duration) *raster.Image {
	m := emu.Truth(s, addrgen.Sensor{Width: generatedWidth, Height: generatedHeight}, at)
	kernel.Root(m.Pix, m.Pix, 1, 0)
	return m
}

// GenerateClips returns the studio, with its fan and its tram, seen by a fixed camera and by a panning one.
func GenerateClips(frames int) []Clip {
	const interval = 500 * time.Microsecond
	fixed := scene.Studio(generatedWidth, generatedHeight)
	film := func(name string, s emu.Scene) Clip {
		clip := Clip{Name: name}
		for i := range frames {
			clip.Frames = append(clip.Frames, studio(s, time.Duration(i)*interval))
		}
		return clip
	}
	return []Clip{film("studio", fixed), film("studio, panning", scene.Drift(fixed, 1.7, 0.3, interval))}
}
