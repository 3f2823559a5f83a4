// Package rowmeter chooses each row's exposure for the next shot from a preview
// (Gu et al. 2010, 5.1).
package rowmeter

import (
	"time"

	"github.com/rowcam/rowcam/addrgen"
)

// limit keeps an exposure within what the sensor can do.
func limit(exposure float64, s *addrgen.Sensor) time.Duration {
	longest := addrgen.MaxTime
	if s.MaxExposure > 0 {
		longest = min(longest, s.MaxExposure)
	}
	// Below a line time, resets crowd their own rows' reads, and moving one is a large error.
	shortest := min(max(s.MinExposure, s.LineTime), longest)
	return min(max(time.Duration(exposure).Round(100*time.Nanosecond), shortest), longest)
}
