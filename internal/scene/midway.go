package scene

import (
	"math"
	"time"

	"github.com/rowcam/rowcam/addrgen"
)

// Midway returns the instant that stands for a frame: halfway between the first
// and the last mid-exposure time of its shortest exposures.
func Midway(s *addrgen.Schedule) time.Duration {
	shortest, _ := s.ExposureRange()
	first, last := time.Duration(math.MaxInt64), time.Duration(0)
	for row := range s.Rows {
		if s.Exposure(row) <= shortest+shortest/5 {
			first, last = min(first, s.Middle(row)), max(last, s.Middle(row))
		}
	}
	return (first + last) / 2
}
