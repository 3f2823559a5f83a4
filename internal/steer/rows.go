package steer

import (
	"cmp"
	"slices"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/recon"
)

// The least changes of a row's exposure, as factors, that are followed. A row on the verge of clipping
// looks safe to lengthen until it clips, and would hunt; so once shortened, it needs a clear reason to go back.
const (
	rowDeadBand = 1.25
	rowReversal = 2.5
)

// Rows returns the loop that gives each row the exposure that suits it (Gu et al. 2010, 5.1).
//
// It meters only frames of the newest shot. Otherwise each frame in flight would
// settle on an answer of its own, and the stream would flicker between them.
func Rows(cam *camera.Sensor, longest time.Duration, opt recon.Options) *Loop {
	newest := 0
	shortened := make([]bool, cam.Info().Height)
	return &Loop{cam: cam, next: func(f *camera.Frame) (camera.Shot, bool, error) {
		shot := f.Shot
		if shot.ID < newest {
			return shot, false, nil
		}
		limited := *f.Schedule
		limited.Sensor.MaxExposure = longestFor(shot, &limited.Sensor, longest)
		exposures, err := recon.MeterRows(recon.Frame{Raw: f.Raw, Schedule: &limited}, opt)
		if err != nil {
			return shot, false, err
		}
		changed := false
		for row, e := range exposures {
			asked := f.Schedule.Rows[row].Asked
			switch factor := float64(e) / float64(asked); {
			case factor < 1/rowDeadBand || asked > limited.Sensor.MaxExposure:
				changed, shortened[row] = true, true
			case factor > rowReversal || factor > rowDeadBand && !shortened[row]:
				changed, shortened[row] = true, false
			default:
				exposures[row] = asked
			}
		}
		if changed {
			newest = shot.ID + 1
		}
		shot.ID, shot.RowExposures = newest, exposures
		return shot, changed, nil
	}}
}

// longestFor returns the longest exposure within a limit, the sensor's, and the shot's frame time.
func longestFor(shot camera.Shot, s *addrgen.Sensor, limit time.Duration) time.Duration {
	limits := []time.Duration{limit, cmp.Or(s.MaxExposure, limit)}
	if shot.FrameTime != 0 {
		// The rest of the frame leaves room to move resets that collide.
		limits = append(limits, shot.FrameTime*9/10)
	}
	return max(slices.Min(limits), s.MinExposure, s.LineTime)
}
