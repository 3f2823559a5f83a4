package v4l2

import (
	"fmt"
	"image"
	"strings"
	"time"
	"unsafe"
)

// Format describes the frames that a Device delivers.
type Format struct {
	Width, Height int
	Pixels        PixelFormat
	Stride        int // bytes from row to row; the driver chooses it
}

func (f Format) String() string {
	return fmt.Sprintf("%dx%d %s", f.Width, f.Height, strings.TrimSpace(string(f.Pixels)))
}

// PixelFormats lists the formats that the device offers.
func (d *Device) PixelFormats() ([]PixelFormat, error) {
	return enumerate(func(index uint32) (PixelFormat, error) {
		desc := formatDesc{index: index, kind: d.kind}
		err := call(&d.node, "list formats", ioEnumFormat, &desc)
		return pixelFormat(desc.pixelformat), err
	})
}

// Format returns the present format.
func (d *Device) Format() (Format, error) {
	return d.exchangeFormat("read the format", ioGetFormat, Format{})
}

// SetFormat asks for a format and returns the one granted, which may differ in every field.
func (d *Device) SetFormat(f Format) (Format, error) {
	return d.exchangeFormat("set the format to "+f.String(), ioSetFormat, f)
}

func (d *Device) exchangeFormat(step string, request uintptr, f Format) (Format, error) {
	raw := format{kind: d.kind}
	// The two layouts start alike.
	single, multi := (*pixFormat)(unsafe.Pointer(&raw.fmt)), (*pixFormatPlanes)(unsafe.Pointer(&raw.fmt))
	*single = pixFormat{width: uint32(f.Width), height: uint32(f.Height), pixelformat: f.Pixels.number(), field: fieldNone}
	if d.kind == typeCapturePlanes {
		multi.numPlanes = 1
	}
	if err := call(&d.node, step, request, &raw); err != nil {
		return Format{}, err
	}
	f = Format{int(single.width), int(single.height), pixelFormat(single.pixelformat), int(single.bytesperline)}
	if d.kind == typeCapturePlanes {
		f.Stride = int(multi.planeFmt[0].bytesperline)
	}
	return f, nil
}

// SetCrop asks for a part of the picture and returns the part granted. It may change the format.
func (d *Device) SetCrop(part image.Rectangle) (image.Rectangle, error) {
	s := selection{kind: d.kind, target: targetCrop, r: rectangle{
		int32(part.Min.X), int32(part.Min.Y), uint32(part.Dx()), uint32(part.Dy()),
	}}
	err := call(&d.node, "crop", ioSetSelection, &s)
	return s.r.bounds(), err
}

func (r rectangle) bounds() image.Rectangle {
	return image.Rect(0, 0, int(r.width), int(r.height)).Add(image.Pt(int(r.left), int(r.top)))
}

// FrameTime returns the time from frame to frame of a device that keeps its own pace.
// That of a raw sensor follows from PixelRate, HBlank and VBlank instead.
func (d *Device) FrameTime() (time.Duration, error) {
	p := streamParameters{kind: d.kind}
	if err := call(&d.node, "read the frame time", ioGetParameters, &p); err != nil {
		return 0, err
	}
	if p.numerator == 0 || p.denominator == 0 {
		return 0, fmt.Errorf("%s does not state its frame time", d.path)
	}
	return time.Duration(p.numerator) * time.Second / time.Duration(p.denominator), nil
}
