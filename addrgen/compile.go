package addrgen

import (
	"fmt"
	"slices"

	"github.com/rowcam/rowcam/raster"
)

// Compile returns the Schedule that takes a shot on a sensor, or the reason why there is none.
func Compile(sensor Sensor, shot Shot) (*Schedule, error) {
	s := new(Schedule)
	if err := new(Compiler).Compile(s, sensor, shot); err != nil {
		return nil, err
	}
	return s, nil
}

// A Compiler keeps its working memory, so that recompiling for every frame
// allocates nothing. The zero value is ready; it is not safe for concurrent use.
type Compiler struct {
	rowIn  []int32 // by slot
	sorter sorter
	resets resets
}

// Compile is like the function Compile, but reuses dst, which an error leaves undefined.
func (c *Compiler) Compile(dst *Schedule, sensor Sensor, shot Shot) error {
	dst.Sensor = sensor
	s := &dst.Sensor
	if err := s.Validate(); err != nil {
		return err
	}
	if err := shot.validate(s); err != nil {
		return err
	}
	if err := c.assignSlots(dst, &shot); err != nil {
		return err
	}
	var err error
	if s.Control.Pulsed() {
		err = c.timePulses(dst, shot.FrameTime)
	} else {
		err = timeRegisters(dst, &shot)
	}
	if err != nil {
		return err
	}
	dst.startAtZero()
	return nil
}

// assignSlots gives each row its slot and the exposure asked of it.
func (c *Compiler) assignSlots(dst *Schedule, shot *Shot) error {
	s := &dst.Sensor
	dst.Rows, c.rowIn = resize(dst.Rows, s.Height), resize(c.rowIn, s.Height)
	for slot := range c.rowIn {
		c.rowIn[slot] = -1
	}
	line := s.Clock.Duration(s.Timing().Line)
	for row := range dst.Rows {
		slot := row
		if shot.Order != nil {
			slot = shot.Order[row]
		}
		switch {
		case slot < 0 || slot >= s.Height:
			return fmt.Errorf("the readout order puts row %d in slot %d, but slots run from 0 to %d", row, slot, s.Height-1)
		case c.rowIn[slot] >= 0:
			return fmt.Errorf("the readout order puts rows %d and %d both in slot %d", c.rowIn[slot], row, slot)
		case s.Mosaic != raster.Mono && row%2 == 1 && slot != dst.Rows[row-1].Slot+1 && slot != dst.Rows[row-1].Slot-1:
			return fmt.Errorf("the readout order puts rows %d and %d in slots %d and %d, but under a mosaic a pair of rows takes adjacent slots",
				row-1, row, dst.Rows[row-1].Slot, slot)
		}
		c.rowIn[slot] = int32(row)
		dst.Rows[row].Slot, dst.Rows[row].Asked = slot, shot.exposure(s, line, row, slot)
	}
	if shot.Align == AlignMid {
		if err := s.CheckExposure(dst.Rows[c.rowIn[s.Height-1]].Asked); err != nil {
			return fmt.Errorf("mid alignment lengthens each slot by two line times, and the last row's %w", err)
		}
	}
	return nil
}

// startAtZero moves the frame so that its first reset is at time 0.
func (s *Schedule) startAtZero() {
	first := s.Rows[0].Reset
	for i := range s.Rows {
		first = min(first, s.Rows[i].Reset)
	}
	for i := range s.Rows {
		r := &s.Rows[i]
		r.Reset, r.Open, r.Close, r.Done = r.Reset-first, r.Open-first, r.Close-first, r.Done-first
	}
}

// resize returns a slice of length n with undefined contents, in s's memory if that is enough.
func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
