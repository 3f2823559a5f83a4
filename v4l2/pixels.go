package v4l2

import (
	"encoding/binary"
	"fmt"
	"strings"
	"unsafe"

	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
)

// PixelFormat is the four-character code of a layout in memory, such as "pRAA" or "Y16 ".
type PixelFormat string

func (p PixelFormat) number() uint32 { return binary.LittleEndian.Uint32([]byte(p + "    ")) }

func pixelFormat(number uint32) PixelFormat {
	return PixelFormat(binary.LittleEndian.AppendUint32(nil, number))
}

// BusCode names the layout of pixels on a link of the media graph.
type BusCode uint32

// Layout describes raw pixels.
type Layout struct {
	Bayer  string // the top left 2×2 pixels, as in "RGGB"; empty for monochrome
	Bits   int
	Packed bool // as on a MIPI CSI-2 wire; otherwise in the low bits of one byte or two
}

func (l Layout) String() string {
	text := fmt.Sprintf("%d-bit %s", l.Bits, l.Bayer)
	if l.Bayer == "" {
		text += "mono"
	}
	if l.Packed {
		text += ", packed"
	}
	return text
}

// rawFormats lists what can be unpacked.
var rawFormats = []struct {
	bayer         string
	bits          int
	code          BusCode
	plain, packed PixelFormat
}{
	{"", 8, 0x2001, "GREY", ""},
	{"", 10, 0x200a, "Y10 ", "Y10P"},
	{"", 12, 0x2013, "Y12 ", "Y12P"},
	{"", 14, 0x202d, "Y14 ", "Y14P"},
	{"", 16, 0x202e, "Y16 ", ""},
	{"BGGR", 8, 0x3001, "BA81", ""},
	{"GBRG", 8, 0x3013, "GBRG", ""},
	{"GRBG", 8, 0x3002, "GRBG", ""},
	{"RGGB", 8, 0x3014, "RGGB", ""},
	{"BGGR", 10, 0x3007, "BG10", "pBAA"},
	{"GBRG", 10, 0x300e, "GB10", "pGAA"},
	{"GRBG", 10, 0x300a, "BA10", "pgAA"},
	{"RGGB", 10, 0x300f, "RG10", "pRAA"},
	{"BGGR", 12, 0x3008, "BG12", "pBCC"},
	{"GBRG", 12, 0x3010, "GB12", "pGCC"},
	{"GRBG", 12, 0x3011, "BA12", "pgCC"},
	{"RGGB", 12, 0x3012, "RG12", "pRCC"},
	{"BGGR", 14, 0x3019, "BG14", "pBEE"},
	{"GBRG", 14, 0x301a, "GB14", "pGEE"},
	{"GRBG", 14, 0x301b, "GR14", "pgEE"},
	{"RGGB", 14, 0x301c, "RG14", "pREE"},
	{"BGGR", 16, 0x301d, "BYR2", ""},
	{"GBRG", 16, 0x301e, "GB16", ""},
	{"GRBG", 16, 0x301f, "GR16", ""},
	{"RGGB", 16, 0x3020, "RG16", ""},
}

// Layout describes the format, if it is a raw one that [Format.Unpack] reads.
func (p PixelFormat) Layout() (Layout, bool) {
	for _, f := range rawFormats {
		if p != "" && (p == f.plain || p == f.packed) {
			return Layout{f.bayer, f.bits, p == f.packed}, true
		}
	}
	return Layout{}, false
}

// Layout describes the code, if it is a raw one.
func (c BusCode) Layout() (Layout, bool) {
	for _, f := range rawFormats {
		if c == f.code {
			return Layout{Bayer: f.bayer, Bits: f.bits}, true
		}
	}
	return Layout{}, false
}

func (c BusCode) String() string {
	if layout, ok := c.Layout(); ok {
		return layout.String()
	}
	return fmt.Sprintf("bus code %#04x", uint32(c))
}

// rowBytes returns the length of a row without padding. Packing fills whole groups of pixels.
func (l Layout) rowBytes(width int) int64 {
	if !l.Packed {
		return int64(width) * int64((l.Bits+7)/8)
	}
	group := int64(4)
	if l.Bits == 12 {
		group = 2
	}
	return (int64(width) + group - 1) / group * group * int64(l.Bits) / 8
}

// Unpack turns a buffer's bytes into Width × Height counts, row by row.
func (f Format) Unpack(dst []uint16, data []byte) error {
	layout, ok := f.Pixels.Layout()
	if !ok {
		return fmt.Errorf("%q is not a raw mono or Bayer format", strings.TrimSpace(string(f.Pixels)))
	}
	if f.Width < 1 || f.Height < 1 || len(dst)%f.Width != 0 || len(dst)/f.Width != f.Height {
		return fmt.Errorf("%d pixels do not make a frame of %v", len(dst), f)
	}
	length := layout.rowBytes(f.Width)
	if int64(f.Stride) < length || length > int64(len(data)) || (len(data)-int(length))/f.Stride < f.Height-1 {
		return fmt.Errorf("%d bytes in rows of %d are too few for %v", len(data), f.Stride, f)
	}
	// The next frame's controls are due while this runs, so a large frame gets all cores.
	const bandPixels = 1 << 19
	parallel.Bands(f.Height, max(1, bandPixels/f.Width), func(_, from, to int) {
		for y := from; y < to; y++ {
			layout.unpackRow(dst[y*f.Width:][:f.Width], data[y*f.Stride:][:length])
		}
	})
	return nil
}

func (l Layout) unpackRow(dst []uint16, src []byte) {
	switch {
	case l.Packed && l.Bits == 10:
		kernel.Unpack10(dst, src)
	case l.Packed && l.Bits == 12:
		kernel.Unpack12(dst, src)
	case l.Packed:
		unpack14(dst, src)
	case l.Bits == 8:
		kernel.Unpack8(dst, src)
	default:
		// The machine is little-endian, as the format is. Not every receiver clears the unused bits.
		copy(unsafe.Slice((*byte)(unsafe.Pointer(&dst[0])), len(src)), src)
		kernel.MaskCounts(dst, dst, 1<<l.Bits-1)
	}
}

// unpack14 reads MIPI RAW14: the high bytes of four pixels, then six low bits of each, lowest first.
func unpack14(dst []uint16, src []byte) {
	for x := range dst {
		group := src[x/4*7:][:7]
		low := binary.LittleEndian.Uint32(group[3:]) >> 8
		dst[x] = uint16(group[x%4])<<6 | uint16(low>>(x%4*6)&63)
	}
}
