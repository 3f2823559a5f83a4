package recon

import (
	"errors"
	"fmt"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/pages"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon/internal/bracket"
)

// LiveBracket merges brackets fast enough for a viewfinder. Unlike Bracket it does
// not align them, so what moves shows where the longest unclipped frame saw it.
// The zero value is ready for use, by one goroutine at a time.
type LiveBracket struct {
	merged raster.Image
	color  liveColor
}

// Decode puts the light of one to five frames into dst, reusing dst's memory where it can. Its scale is Bracket's.
func (d *LiveBracket) Decode(dst *raster.Image, frames ...Frame) error {
	if len(frames) == 0 || len(frames) > bracket.MostBlended {
		return fmt.Errorf("a live bracket has 1 to %d frames, not %d", bracket.MostBlended, len(frames))
	}
	plain := make([]bracket.Frame, len(frames))
	for i, f := range frames {
		if err := f.checkBracket(frames[0]); err != nil {
			return fmt.Errorf("frame %d of the bracket: %w", i, err)
		}
		plain[i] = bracket.Frame{Raw: f.Raw, Exposure: f.Schedule.Exposure(0)}
	}
	bracket.Blend(&d.merged, plain, &frames[0].Schedule.Sensor)
	return d.color.develop(dst, &d.merged, frames[0].Schedule)
}

// LiveAverage quietens a stream of ordinary frames, by aligning the last eight or so with the newest
// and averaging them (after Adams et al. 2008). What cannot be aligned stays noisy, and leaves no trail.
// Exposure, gain and size may change at any frame. The zero value is ready for use, by one goroutine at a time.
type LiveAverage struct {
	average bracket.Average
	color   liveColor
}

// Decode puts the light into dst, reusing dst's memory where it can; 1 is full scale in f.
func (d *LiveAverage) Decode(dst *raster.Image, f Frame) error {
	if err := f.checkBracket(f); err != nil {
		return err
	}
	light := d.average.Add(bracket.Frame{Raw: f.Raw, Exposure: f.Schedule.Exposure(0)}, &f.Schedule.Sensor)
	return d.color.develop(dst, light, f.Schedule)
}

// liveColor gives merged light the one-pass demosaicking of LiveHDR, as a frame of 16 bits.
type liveColor struct {
	raw      raster.Raw
	schedule addrgen.Schedule
	decoder  LiveHDR
}

func (c *liveColor) develop(dst, light *raster.Image, like *addrgen.Schedule) error {
	const black, white = 1 << 11, 1<<16 - 1 // with room for noise below black
	if dst == nil {
		return errors.New("there is no image to decode into")
	}
	c.schedule.Sensor, c.schedule.Rows = like.Sensor, c.schedule.Rows[:0]
	c.schedule.Sensor.Bits, c.schedule.Sensor.BlackLevel = 16, black
	for slot := range light.Height {
		c.schedule.Rows = append(c.schedule.Rows, addrgen.Row{Slot: slot, Close: 1})
	}
	c.raw = raster.Raw{Pix: pages.Resize(c.raw.Pix, len(light.Pix)), Width: light.Width, Height: light.Height, Bits: 16}
	parallel.Rows(light.Height, func(y int) {
		counts := c.raw.Row(y)
		for x, v := range light.Row(0, y) {
			counts[x] = uint16(min(max(int32(black+0.5+v*(white-black)), 0), white))
		}
	})
	return c.decoder.Decode(dst, Frame{&c.raw, &c.schedule})
}
