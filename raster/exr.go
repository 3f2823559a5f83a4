package raster

import (
	"io"

	"github.com/rowcam/rowcam/raster/internal/exr"
	"github.com/rowcam/rowcam/raster/internal/input"
)

func decodeEXR(src *input.Source, _ ReadOptions) (*still, error) {
	file, err := src.All()
	if err != nil {
		return nil, err
	}
	m, err := exr.Decode(file)
	return &still{image: (*Image)(m)}, err
}

func encodeEXR(w io.Writer, m *Image, _ bool) error { return exr.Encode(w, (*exr.Image)(m)) }
