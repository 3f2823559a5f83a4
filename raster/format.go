package raster

import (
	"fmt"
	"image"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// format says how frames are written under one extension. Y4M and GIF have none
// of the functions, since their writers keep state from frame to frame.
type format struct {
	light   func(w io.Writer, m *Image, linear bool) error
	picture func(io.Writer, image.Image) error
	raw     func(io.Writer, *Raw) error
	floats  bool // holds light unclipped
	deep    bool // holds 16 bits unless it is given 8
	clip    bool
}

var formats = map[string]format{
	".pfm":  {light: encodePFM, floats: true},
	".hdr":  {light: encodeRadiance, floats: true},
	".exr":  {light: encodeEXR, floats: true},
	".dng":  {raw: encodeDNG},
	".pgm":  {light: func(w io.Writer, m *Image, linear bool) error { return encodePNM(w, m, 1, linear) }, raw: encodeRawPGM},
	".ppm":  {light: func(w io.Writer, m *Image, linear bool) error { return encodePNM(w, m, 3, linear) }},
	".png":  {picture: encodePNG},
	".jpg":  {picture: encodeJPEG},
	".jpeg": {picture: encodeJPEG},
	".tif":  {picture: encodeTIFF, deep: true},
	".tiff": {picture: encodeTIFF, deep: true},
	".gif":  {clip: true},
	".y4m":  {clip: true},
}

// isStream reports whether path is standard output, a pipe or a device.
func isStream(path string) bool {
	info, err := os.Stat(path)
	return path == "-" || err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

// extension returns the key of path's format. Streams without an extension take Y4M.
func extension(path string) (string, error) {
	ext := strings.ToLower(filepath.Ext(path))
	if _, known := formats[ext]; known {
		return ext, nil
	}
	if isStream(path) {
		return ".y4m", nil
	}
	return "", fmt.Errorf("%s: the name must end in one of %s", path, strings.Join(slices.Sorted(maps.Keys(formats)), " "))
}
