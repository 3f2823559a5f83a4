package addrgen

import (
	"slices"
	"time"
)

// Row holds the edges of one row's two pulses, counted from the frame's first reset.
//
//	RST ___/‾‾‾‾‾‾\________________________________
//	SEL ____________________________/‾‾‾‾‾‾‾‾‾‾\___
//	     Reset   Open ─ exposure ─ Close       Done
type Row struct {
	Slot                     int // place in the readout order
	Reset, Open, Close, Done Ticks
	Asked                    time.Duration // the exposure that the shot asked for
}

// Exposure returns the exposure achieved.
func (r Row) Exposure() Ticks { return r.Close - r.Open }

// Schedule says when each row of one frame is reset and read. Frame f repeats it
// f periods later; a frame may last up to two periods, so frames overlap.
// With shuffled wiring, its rows are scan lines.
type Schedule struct {
	Sensor Sensor
	Period Ticks
	Rows   []Row
}

// Duration converts ticks of the sensor's clock, to the nearest nanosecond.
func (s *Schedule) Duration(t Ticks) time.Duration { return s.Sensor.Clock.Duration(t) }

// Window returns the times between which a row gathers light.
func (s *Schedule) Window(row int) (from, to time.Duration) {
	return s.Duration(s.Rows[row].Open), s.Duration(s.Rows[row].Close)
}

// Exposure returns the exposure that a row achieves.
func (s *Schedule) Exposure(row int) time.Duration { return s.Duration(s.Rows[row].Exposure()) }

// Middle returns a row's mid-exposure time.
func (s *Schedule) Middle(row int) time.Duration {
	return s.Duration(s.Rows[row].Open+s.Rows[row].Close) / 2
}

// ExposureRange returns the shortest and the longest exposure achieved.
func (s *Schedule) ExposureRange() (shortest, longest time.Duration) {
	if len(s.Rows) == 0 {
		return 0, 0
	}
	lo, hi := s.Rows[0].Exposure(), Ticks(0)
	for _, r := range s.Rows {
		lo, hi = min(lo, r.Exposure()), max(hi, r.Exposure())
	}
	return s.Duration(lo), s.Duration(hi)
}

// WorstError returns the largest difference between an exposure asked and achieved.
func (s *Schedule) WorstError() time.Duration {
	var worst time.Duration
	for row, r := range s.Rows {
		worst = max(worst, (s.Exposure(row) - r.Asked).Abs())
	}
	return worst
}

// FrameTime returns the time from one frame to the next.
func (s *Schedule) FrameTime() time.Duration { return s.Duration(s.Period) }

// Clone returns a copy that shares no memory with s.
func (s *Schedule) Clone() *Schedule {
	return &Schedule{Sensor: s.Sensor, Period: s.Period, Rows: slices.Clone(s.Rows)}
}
