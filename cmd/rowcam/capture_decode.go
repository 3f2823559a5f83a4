package main

import (
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

// decoderFlags choose how capture decodes its frames.
type decoderFlags struct {
	Decode string `group:"Decoding" enum:",plain" default:"" placeholder:"METHOD" help:"Save pictures, not raw frames: plain."`
}

// decoder makes the pictures of a group of frames.
type decoder func(frames []recon.Frame) ([]*raster.Image, error)

// framesPerPicture returns the size of a decoder's groups.
func (f *decoderFlags) framesPerPicture(int) int { return 1 }

// decoder returns nil if frames stay raw.
func (f *decoderFlags) decoder() decoder {
	if f.Decode == "" {
		return nil
	}
	return func(frames []recon.Frame) ([]*raster.Image, error) {
		m, err := recon.Plain(frames[0], recon.Options{})
		return []*raster.Image{m}, err
	}
}
