package deskew

import (
	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/raster"
)

// MatchExposure changes a frame taken under one Schedule into what another, of the
// same sensor, would have recorded. Auto-exposure then does not pass for motion.
func MatchExposure(raw *raster.Raw, from, to *addrgen.Schedule) {
	for y := range raw.Height {
		brighten(raw.Row(y), &to.Sensor, float64(to.Rows[y].Exposure())/float64(from.Rows[y].Exposure()))
	}
}

// MatchGain changes a frame into what another analogue gain would have recorded, if both are known.
func MatchGain(raw *raster.Raw, s *addrgen.Schedule, gain float64) {
	if raw.Gain > 0 && gain > 0 {
		brighten(raw.Pix, &s.Sensor, gain/raw.Gain)
	}
}

func brighten(counts []uint16, sensor *addrgen.Sensor, factor float64) {
	if factor == 1 {
		return
	}
	levels := develop.LevelsOf(sensor)
	for i, count := range counts {
		counts[i] = uint16(min(max(levels.Black+(float32(count)-levels.Black)*float32(factor), 0), levels.White) + 0.5)
	}
}
