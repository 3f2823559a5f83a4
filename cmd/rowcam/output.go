package main

import (
	"image"

	"github.com/rowcam/rowcam/internal/tone"
	"github.com/rowcam/rowcam/raster"
)

// output is where a command's pictures go: one file, numbered files, a clip or
// standard output. End it with Commit, and defer Abort.
type output struct {
	*raster.Writer
	canvas image.Image
}

// createOutput starts the output that -o names. Fps is a clip's rate, or 0 if unknown.
func createOutput(path string, fps float64) (*output, error) {
	w, err := raster.Create(path, raster.WriteOptions{FPS: fps})
	if err != nil {
		return nil, err
	}
	return &output{Writer: w}, nil
}

// linear reports whether the output takes linear light rather than pictures for looking at.
func (o *output) linear() bool { return o.HoldsLight() }

// write adds a frame. A lone picture is tone-mapped to suit itself; frames of a
// sequence share one curve, so that they cannot flicker.
func (o *output) write(m *raster.Image) error {
	switch {
	case o.linear():
		return o.WriteImage(m)
	case o.HoldsMany():
		o.canvas = tone.Stream(o.canvas, m)
		return o.WritePicture(o.canvas)
	}
	return o.WritePicture(tone.Still(m))
}
