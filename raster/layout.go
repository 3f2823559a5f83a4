package raster

import (
	"errors"
	"fmt"
	"io"

	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/raster/internal/input"
)

// Layout describes raw frames that have no header, as rpicam-raw and v4l2-ctl save them.
type Layout struct {
	Width, Height int
	Bits          int
	// Unpacked says that each count of 10 or 12 bits fills the low end of two
	// little-endian bytes, as those of other depths above 8 always do.
	// Otherwise they are packed as in MIPI CSI-2.
	Unpacked bool
	// Stride is the distance in bytes from one row to the next; 0 means no padding.
	Stride     int
	BlackLevel int
	Mosaic     Mosaic
}

// rowFormat returns the bytes that a row's pixels take, and the function that unpacks them.
func (l *Layout) rowFormat() (size int, unpack func(dst []uint16, src []byte)) {
	switch {
	case l.Bits <= 8:
		return l.Width, func(dst []uint16, src []byte) {
			for x := range dst {
				dst[x] = uint16(src[x])
			}
		}
	case l.Bits == 10 && !l.Unpacked:
		return (l.Width + 3) / 4 * 5, kernel.Unpack10
	case l.Bits == 12 && !l.Unpacked:
		return (l.Width + 1) / 2 * 3, kernel.Unpack12
	}
	return 2 * l.Width, func(dst []uint16, src []byte) {
		copy(input.Bytes(dst), src)
		reorder(dst, false)
	}
}

// headerless reads frames that follow each other in a Layout.
type headerless struct {
	src    *input.Source
	linear bool
	stored Raw
	stride int
	unpack func(dst []uint16, src []byte)
	packed []byte
}

func openHeaderless(src *input.Source, opts ReadOptions) (*headerless, error) {
	l := opts.Layout
	h := &headerless{src: src, linear: opts.Linear, stride: l.Stride,
		stored: Raw{Width: l.Width, Height: l.Height, Bits: l.Bits, BlackLevel: l.BlackLevel, Mosaic: l.Mosaic}}
	if err := input.CheckSize(l.Width, l.Height); err != nil {
		return nil, err
	}
	if err := h.stored.checkLevels(); err != nil {
		return nil, err
	}
	var least int
	if least, h.unpack = l.rowFormat(); h.stride == 0 {
		h.stride = least
	}
	if h.stride < least || h.stride > least+8192 {
		return nil, fmt.Errorf("a stride of %d bytes does not suit rows of %d pixels, which take %d", h.stride, l.Width, least)
	}
	if frame := int64(h.stride * l.Height); src.Size > 0 && src.Size%frame != 0 {
		hint := "check the size, bits and stride"
		if src.Size%int64(l.Height) == 0 && src.Size > frame && src.Size < 2*frame {
			hint = fmt.Sprintf("a stride of %d would fit", src.Size/int64(l.Height))
		}
		return nil, fmt.Errorf("its %d bytes are no whole number of frames of %d rows of %d bytes; %s", src.Size, l.Height, h.stride, hint)
	}
	return h, nil
}

func (h *headerless) readRaw(dst *Raw) (err error) {
	if _, err := h.src.Peek(1); errors.Is(err, io.EOF) {
		return io.EOF
	}
	if h.packed, err = input.Read(h.src, h.packed, h.stride*h.stored.Height); err != nil {
		return err
	}
	pix := resized(dst.Pix, h.stored.Width*h.stored.Height)
	*dst = h.stored
	dst.Pix = pix
	for y := range dst.Height {
		h.unpack(dst.Row(y), h.packed[y*h.stride:][:h.stride])
	}
	return nil
}

func (h *headerless) readImage(dst *Image) error {
	var raw Raw
	if err := h.readRaw(&raw); err != nil {
		return err
	}
	return (&still{raw: &raw, counts: true, linear: h.linear}).readImage(dst)
}

func (h *headerless) frames() int {
	return int(min(max(h.src.Size, 0)/int64(h.stride*h.stored.Height), maxFrames))
}

func (h *headerless) holdsCounts() bool { return true }
