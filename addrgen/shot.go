package addrgen

import (
	"errors"
	"fmt"
	"slices"
	"time"
)

// Align says which instant of their exposures the rows arrange themselves by.
type Align uint8

// The alignments.
const (
	// AlignEnd gives each row the exposure asked, ending when its slot comes.
	AlignEnd Align = iota
	// AlignMid gives all rows one mid-exposure time (Xu et al.). The row in slot k
	// is exposed for the shortest exposure plus 2·k line times.
	AlignMid
)

// Shot is a coding scheme: what Compile turns into a Schedule.
type Shot struct {
	// Order gives each row's slot. Nil reads from top to bottom.
	Order Order
	// Exposures has one entry per row, or else repeats down the rows (down
	// pairs of rows, under a mosaic). With AlignMid it has one entry, the shortest.
	Exposures []time.Duration
	Align     Align
	// FrameTime is the time from frame to frame. Zero asks for the shortest that moves no reset.
	FrameTime time.Duration
}

// exposure returns what the shot asks of a row that is read in the given slot.
func (shot *Shot) exposure(s *Sensor, line time.Duration, row, slot int) time.Duration {
	switch {
	case shot.Align == AlignMid:
		return shot.Exposures[0] + 2*time.Duration(slot)*line
	case len(shot.Exposures) == s.Height:
		return shot.Exposures[row]
	}
	return shot.Exposures[row/s.Mosaic.Period()%len(shot.Exposures)]
}

// validate refuses what no sensor of this size could take.
func (shot *Shot) validate(s *Sensor) error {
	switch n := len(shot.Exposures); {
	case n == 0:
		return errors.New("the shot has no exposure")
	case shot.Align > AlignMid:
		return fmt.Errorf("unknown alignment %d", shot.Align)
	case shot.Align == AlignMid && n != 1:
		return fmt.Errorf("mid alignment takes one exposure, the shortest, and sets the others itself; got %d", n)
	case shot.Order != nil && len(shot.Order) != s.Height:
		return fmt.Errorf("the readout order lists %d rows, but %s has %d", len(shot.Order), s.name(), s.Height)
	case shot.FrameTime < 0 || shot.FrameTime > MaxTime:
		return fmt.Errorf("frame time %v is not between 0 and %v", shot.FrameTime, MaxTime)
	}
	if err := s.CheckExposure(slices.Min(shot.Exposures)); err != nil {
		return err
	}
	return s.CheckExposure(slices.Max(shot.Exposures))
}
