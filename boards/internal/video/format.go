package video

import (
	"errors"
	"fmt"
	"image"
	"math"
	"slices"
	"strings"

	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/v4l2"
)

var errNotRaw = errors.New("has no raw mono or Bayer format")

// configureNode sets up a device whose video node speaks for its sensor.
func (c *Camera) configureNode(spec *Spec) (err error) {
	if c.controls, err = takeControl(&c.device.Controls, &spec.Sensor); err != nil {
		return err
	}
	offered, err := c.device.PixelFormats()
	if err != nil {
		return err
	}
	pixels, err := choose(spec, offered)
	if err != nil {
		return fmt.Errorf("%s %w", c.Node, err)
	}
	if c.Format, err = c.device.SetFormat(v4l2.Format{Width: c.Sensor.Width, Height: c.Sensor.Height, Pixels: pixels}); err != nil {
		return err
	}
	if spec.Corner != nil {
		if err := c.crop(image.Rect(0, 0, c.Sensor.Width, c.Sensor.Height).Add(*spec.Corner)); err != nil {
			return err
		}
	}
	if c.Format.Pixels != pixels {
		return fmt.Errorf("%s offers %q, but grants %q", c.Node, pixels, c.Format.Pixels)
	}
	return c.accept(spec)
}

func (c *Camera) crop(part image.Rectangle) (err error) {
	if c.Array, err = c.device.SetCrop(part); err != nil {
		return err
	}
	if c.Array != part {
		return fmt.Errorf("%s cannot crop to %v; the nearest is %v", c.Node, part, c.Array)
	}
	c.Format, err = c.device.Format()
	return err
}

// configureGraph sets the sensor's mode, wires it to its video node, and gives the node the same format.
func (c *Camera) configureGraph(spec *Spec, media *v4l2.Media) error {
	if spec.Corner != nil {
		return fmt.Errorf("%v has fixed modes and takes no corner; give the shot a region", c.Place)
	}
	i := slices.IndexFunc(media.Entities, func(e *v4l2.Entity) bool { return e.Name == c.Place.Sensor })
	if i < 0 {
		return fmt.Errorf("%w: %v has gone", ErrNotFound, c.Place)
	}
	route, err := media.Route(media.Entities[i], nil)
	if err != nil {
		return err
	}
	if err := c.setMode(spec, route[0].Source); err != nil {
		return err
	}
	arriving, err := media.Connect(route)
	if err != nil {
		return err
	}
	offered, err := c.device.PixelFormats()
	if err != nil {
		return err
	}
	// rp1-cfe stores pixels only as they come, packed, although it lists other formats too.
	layout, _ := arriving.Code.Layout()
	for _, layout.Packed = range []bool{true, false} {
		if i := slices.IndexFunc(offered, func(p v4l2.PixelFormat) bool { l, _ := p.Layout(); return l == layout }); i >= 0 {
			want := v4l2.Format{Width: arriving.Width, Height: arriving.Height, Pixels: offered[i]}
			if c.Format, err = c.device.SetFormat(want); err != nil {
				return err
			}
			if want.Stride = c.Format.Stride; c.Format != want {
				return fmt.Errorf("%s sends %v, but %s takes %v", c.Place.Sensor, arriving, c.Node, c.Format)
			}
			return c.accept(spec)
		}
	}
	return fmt.Errorf("%s sends %v, which %s cannot store", c.Place.Sensor, arriving, c.Node)
}

func (c *Camera) setMode(spec *Spec, pad v4l2.Pad) error {
	sensor, err := v4l2.OpenSubdevice(pad.Entity.Path)
	if err != nil {
		return err
	}
	c.opened = append(c.opened, sensor)
	if c.controls, err = takeControl(&sensor.Controls, &spec.Sensor); err != nil {
		return err
	}
	modes, err := sensor.Modes(pad.Index)
	if err != nil {
		return err
	}
	var codes []v4l2.BusCode
	for _, m := range modes {
		codes = append(codes, m.Code)
	}
	code, err := choose(spec, slices.Compact(codes))
	if err != nil {
		return fmt.Errorf("%s %w", c.Place.Sensor, err)
	}
	mode, err := sensor.SetFormat(pad.Index, v4l2.PadFormat{Width: c.Sensor.Width, Height: c.Sensor.Height, Code: code})
	if err != nil {
		return err
	}
	if !spec.Adopt && (mode.Width != c.Sensor.Width || mode.Height != c.Sensor.Height) {
		return fmt.Errorf("%s has no %dx%d mode with %d bits; it has %s", c.Place.Sensor, c.Sensor.Width, c.Sensor.Height, c.Sensor.Bits, list(modes))
	}
	c.Array, _ = sensor.Crop(pad.Index) // older drivers do not tell
	return nil
}

// choose returns the format that suits the sensor best.
func choose[F interface{ Layout() (v4l2.Layout, bool) }](spec *Spec, offered []F) (best F, err error) {
	var raw []v4l2.Layout
	most := 0
	for _, format := range offered {
		if layout, ok := format.Layout(); ok {
			if raw = append(raw, layout); suitability(spec, layout) > most {
				best, most = format, suitability(spec, layout)
			}
		}
	}
	switch {
	case len(raw) == 0:
		return best, fmt.Errorf("%w, only %s", errNotRaw, list(offered))
	case most == 0:
		return best, fmt.Errorf("has no %d-bit %v format; it has %s", spec.Sensor.Bits, spec.Sensor.Mosaic, list(raw))
	}
	return best, nil
}

// suitability ranks a layout; 0 will not do.
func suitability(spec *Spec, l v4l2.Layout) int {
	s := &spec.Sensor
	switch sameDepth := l.Bits == s.Bits; {
	case sameDepth && mosaicOf(l) == s.Mosaic:
		return 100
	case sameDepth && l.Bayer != "" && s.Mosaic != raster.Mono:
		return 99 // flips turn the mosaic
	case spec.Adopt:
		return l.Bits
	case l.Bayer == "" && (sameDepth || l.Bits == 16):
		return 98 - l.Bits // a receiver that knows nothing of its sensor passes counts on as grey
	}
	return 0
}

// accept takes the granted format for the sensor's own.
func (c *Camera) accept(spec *Spec) error {
	s := &c.Sensor
	if !spec.Adopt && (c.Format.Width != s.Width || c.Format.Height != s.Height) {
		return fmt.Errorf("%s cannot deliver %dx%d; its nearest size is %dx%d", c.Node, s.Width, s.Height, c.Format.Width, c.Format.Height)
	}
	s.Width, s.Height = c.Format.Width, c.Format.Height
	if layout, _ := c.Format.Pixels.Layout(); spec.Adopt || layout.Bayer != "" {
		s.BlackLevel = int(math.Ldexp(float64(s.BlackLevel), layout.Bits-s.Bits))
		s.Bits, s.Mosaic = layout.Bits, mosaicOf(layout)
	}
	return nil
}

func mosaicOf(l v4l2.Layout) raster.Mosaic {
	return map[string]raster.Mosaic{"": raster.Mono, "RGGB": raster.RGGB, "BGGR": raster.BGGR, "GRBG": raster.GRBG, "GBRG": raster.GBRG}[l.Bayer]
}

func list[T any](items []T) string {
	var names []string
	for _, item := range items {
		names = append(names, fmt.Sprint(item))
	}
	return strings.Join(names, "; ")
}
