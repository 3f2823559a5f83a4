package raster

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"io"

	"golang.org/x/image/tiff"

	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster/internal/input"
)

// library is a format that a Go image package decodes.
type library struct {
	config func(io.Reader) (image.Config, error)
	decode func(io.Reader) (image.Image, error)
	// densest is the most pixels that a byte can hold. These decoders allocate
	// whatever size a header claims, so the file's length must bear it out.
	densest int64
}

var (
	// Deflate packs at most 1032 bytes in one, and JPEG spends a bit or more on each 8×8 block.
	pngLibrary  = library{png.DecodeConfig, png.Decode, 8 * 1032}
	jpegLibrary = library{jpeg.DecodeConfig, jpeg.Decode, 8 * 64}
	tiffLibrary = library{tiff.DecodeConfig, tiff.Decode, 8 * 1032}
)

func (l library) read(src *input.Source, opts ReadOptions) (*still, error) {
	data, err := src.All()
	if err != nil {
		return nil, err
	}
	return l.parse(data, opts)
}

func (l library) parse(data []byte, opts ReadOptions) (*still, error) {
	config, err := l.config(bytes.NewReader(data))
	if err != nil {
		return nil, libraryError(err)
	}
	if err := input.CheckSize(config.Width, config.Height); err != nil {
		return nil, err
	}
	if int64(config.Width*config.Height) > l.densest*int64(len(data)) {
		return nil, input.ErrCutOff
	}
	picture, err := l.decode(bytes.NewReader(data))
	if err != nil {
		return nil, libraryError(err)
	}
	if raw := greyCodes(picture); raw != nil {
		return &still{raw: raw}, nil
	}
	return &still{image: pictureLight(picture, opts.Linear)}, nil
}

func libraryError(err error) error {
	const remedy = "save it as an ordinary PNG"
	if variant, ok := errors.AsType[jpeg.UnsupportedError](err); ok {
		return input.Unsupported("this JPEG's "+string(variant), remedy)
	}
	if variant, ok := errors.AsType[tiff.UnsupportedError](err); ok {
		return input.Unsupported("this TIFF's "+string(variant), remedy)
	}
	if errors.Is(err, png.FormatError("not enough pixel data")) || errors.Is(err, jpeg.FormatError("short Huffman data")) {
		return input.ErrCutOff
	}
	return input.CutOff(err)
}

// greyCodes returns a grey picture's values, or nil for any other picture.
func greyCodes(picture image.Image) *Raw {
	var raw *Raw
	switch p := picture.(type) {
	case *image.Gray:
		raw = NewRaw(p.Rect.Dx(), p.Rect.Dy(), 8)
		for i := range raw.Pix {
			raw.Pix[i] = uint16(p.Pix[i/raw.Width*p.Stride+i%raw.Width])
		}
	case *image.Gray16:
		raw = NewRaw(p.Rect.Dx(), p.Rect.Dy(), 16)
		for y := range raw.Height {
			copy(input.Bytes(raw.Row(y)), p.Pix[y*p.Stride:])
		}
		reorder(raw.Pix, true)
	}
	return raw
}

// pictureLight converts any picture, and drops its alpha.
func pictureLight(picture image.Image, linear bool) *Image {
	bounds, light := picture.Bounds(), newCurve(65535, linear)
	channels := 3
	if model := picture.ColorModel(); model == color.GrayModel || model == color.Gray16Model {
		channels = 1
	}
	m := NewImage(bounds.Dx(), bounds.Dy(), channels)
	parallel.Rows(m.Height, func(y int) {
		for x := range m.Width {
			rgb := straightColour(picture, bounds.Min.X+x, bounds.Min.Y+y)
			for c, code := range rgb[:channels] {
				m.Pix[(c*m.Height+y)*m.Width+x] = light[code]
			}
		}
	})
	return m
}

// straightColour returns a pixel's colour as stored, not multiplied by its alpha.
func straightColour(picture image.Image, x, y int) [3]uint16 {
	switch p := picture.(type) {
	case *image.NRGBA:
		c := p.NRGBAAt(x, y)
		return [3]uint16{0x101 * uint16(c.R), 0x101 * uint16(c.G), 0x101 * uint16(c.B)}
	case *image.NRGBA64:
		c := p.NRGBA64At(x, y)
		return [3]uint16{c.R, c.G, c.B}
	case image.RGBA64Image:
		if c := p.RGBA64At(x, y); c.A == 0xffff {
			return [3]uint16{c.R, c.G, c.B}
		}
	}
	c, _ := color.NRGBA64Model.Convert(picture.At(x, y)).(color.NRGBA64)
	return [3]uint16{c.R, c.G, c.B}
}

// picture clips m and encodes it with 8 bits, or with 16 if deep.
func (m *Image) picture(deep, linear bool) image.Image {
	bounds, samples, size, top := image.Rect(0, 0, m.Width, m.Height), m.Channels+m.Channels/3, 1, 255
	if deep {
		size, top = 2, 65535
	}
	stride := m.Width * samples * size
	pix := make([]byte, stride*m.Height)
	parallel.Rows(m.Height, func(y int) {
		line := pix[y*stride:][:0]
		for x := range m.Width {
			for c := range m.Channels {
				line = appendSample(line, quantise(m.Row(c, y)[x], float64(top), linear), top)
			}
			if samples == 4 {
				line = appendSample(line, uint16(top), top)
			}
		}
	})
	switch {
	case m.Channels == 1 && deep:
		return &image.Gray16{Pix: pix, Stride: stride, Rect: bounds}
	case m.Channels == 1:
		return &image.Gray{Pix: pix, Stride: stride, Rect: bounds}
	case deep:
		return &image.RGBA64{Pix: pix, Stride: stride, Rect: bounds}
	}
	return &image.RGBA{Pix: pix, Stride: stride, Rect: bounds}
}

func encodePNG(w io.Writer, picture image.Image) error {
	if _, planar := picture.(*image.YCbCr); planar {
		picture = asRGBA(picture) // or it would take 16 bits
	}
	return png.Encode(w, picture)
}

func encodeJPEG(w io.Writer, picture image.Image) error {
	return jpeg.Encode(w, picture, &jpeg.Options{Quality: 92})
}

func encodeTIFF(w io.Writer, picture image.Image) error {
	return tiff.Encode(w, picture, &tiff.Options{Compression: tiff.Deflate})
}
