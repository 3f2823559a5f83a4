package addrgen_test

import (
	"testing"

	"github.com/rowcam/rowcam/addrgen"
)

func TestZeroScheduleTakesNoTime(t *testing.T) {
	var s addrgen.Schedule
	shortest, longest := s.ExposureRange()
	within, between := s.Lags()
	if sum := shortest + longest + within + between + s.FrameTime() + s.WorstError(); sum != 0 || s.Validate() == nil {
		t.Errorf("its times add up to %v, and Validate says %v", sum, s.Validate())
	}
}
