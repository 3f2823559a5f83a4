package camera

import (
	"image"
	"slices"
	"time"

	"github.com/rowcam/rowcam/addrgen"
)

// Shot asks for one frame. Only its exposure must be given.
type Shot struct {
	// ID is the caller's own label for telling frames apart.
	ID       int
	Exposure time.Duration
	// Gain is the analogue gain; 0 asks for the least.
	Gain float64
	// FrameTime is the time from frame to frame; 0 asks for the shortest.
	FrameTime time.Duration

	// RowExposures replaces Exposure on a sensor with row control. It has one
	// entry for each row of the frame, or repeats down the rows.
	RowExposures []time.Duration
	// Order is the readout order of the frame's rows; nil reads from top to bottom.
	Order addrgen.Order
	Align addrgen.Align

	// Region is the part of the sensor to read; the zero rectangle is all of it.
	Region image.Rectangle
	// Bin averages Bin×Bin pixels of each colour into one; 0 means 1.
	Bin int

	// Actions are carried out in step with this shot's exposure.
	Actions []Action
}

// Coding returns the part of the shot that addrgen compiles.
func (s Shot) Coding() addrgen.Shot {
	exposures := s.RowExposures
	if len(exposures) == 0 {
		exposures = []time.Duration{s.Exposure}
	}
	return addrgen.Shot{Order: s.Order, Exposures: exposures, Align: s.Align, FrameTime: s.FrameTime}
}

func (s Shot) clone() Shot {
	s.RowExposures = slices.Clone(s.RowExposures)
	s.Order = slices.Clone(s.Order)
	s.Actions = slices.Clone(s.Actions)
	return s
}

// Settings is what a sensor makes of a shot.
type Settings struct {
	// Schedule has the times of the frame's rows. Frames share it, so do not change it.
	Schedule *addrgen.Schedule
	Gain     float64
	// Region is the part of the sensor that is read: the one asked for, shrunk to
	// whole bins and whole periods of the mosaic.
	Region image.Rectangle
	Bin    int
}
