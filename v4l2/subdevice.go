package v4l2

import (
	"fmt"
	"image"
)

// Subdevice is a sensor, a lens or another stage of a pipeline, /dev/v4l-subdevN.
type Subdevice struct{ Controls }

// OpenSubdevice opens a sub-device. A lens has power only while it is open.
func OpenSubdevice(path string) (*Subdevice, error) {
	n, err := openNode(path)
	if err != nil {
		return nil, err
	}
	return &Subdevice{Controls{n}}, nil
}

// PadFormat describes the frames that pass through a pad.
type PadFormat struct {
	Width, Height int
	Code          BusCode

	// rest carries the colour fields from one pad to the next, since links are checked for them too.
	rest busFormat
}

func (f PadFormat) String() string { return fmt.Sprintf("%dx%d %v", f.Width, f.Height, f.Code) }

// Format returns the format of a pad.
func (s *Subdevice) Format(pad int) (PadFormat, error) {
	return s.exchangeFormat(fmt.Sprintf("read the format of pad %d", pad), ioGetPadFormat, pad, PadFormat{})
}

// SetFormat asks for a pad's format and returns the one granted. A sensor takes its nearest mode.
func (s *Subdevice) SetFormat(pad int, f PadFormat) (PadFormat, error) {
	return s.exchangeFormat(fmt.Sprintf("set pad %d to %v", pad, f), ioSetPadFormat, pad, f)
}

func (s *Subdevice) exchangeFormat(step string, request uintptr, pad int, f PadFormat) (PadFormat, error) {
	raw := padFormat{which: formatActive, pad: uint32(pad), format: f.rest}
	bus := &raw.format
	bus.width, bus.height, bus.code, bus.field = uint32(f.Width), uint32(f.Height), uint32(f.Code), fieldNone
	err := call(&s.node, step, request, &raw)
	return PadFormat{int(bus.width), int(bus.height), BusCode(bus.code), *bus}, err
}

// Modes lists the formats of a pad. Of a range of sizes it gives the largest.
func (s *Subdevice) Modes(pad int) ([]PadFormat, error) {
	codes, err := enumerate(func(index uint32) (uint32, error) {
		e := busCodeEnum{pad: uint32(pad), index: index, which: formatActive}
		err := call(&s.node, "list bus codes", ioEnumBusCode, &e)
		return e.code, err
	})
	var modes []PadFormat
	for _, code := range codes {
		sizes, err := enumerate(func(index uint32) (PadFormat, error) {
			e := padSizeEnum{pad: uint32(pad), index: index, code: code, which: formatActive}
			err := call(&s.node, "list sizes", ioEnumPadSize, &e)
			return PadFormat{Width: int(e.maxWidth), Height: int(e.maxHeight), Code: BusCode(code)}, err
		})
		if err != nil {
			return nil, err
		}
		modes = append(modes, sizes...)
	}
	return modes, err
}

// Crop returns the part of a sensor's pixel array that its present mode reads, before binning.
func (s *Subdevice) Crop(pad int) (image.Rectangle, error) {
	selected := padSelection{which: formatActive, pad: uint32(pad), target: targetCrop}
	err := call(&s.node, "read the crop", ioGetPadSelection, &selected)
	return selected.r.bounds(), err
}
