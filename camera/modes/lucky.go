package modes

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/recon"
)

const (
	luckyExposure = 100 * time.Millisecond // too long for a hand to hold, but for luck
	luckyTries    = 12
	luckyMost     = 4    // of the frames are kept,
	luckySlack    = 1.3  // if they shook at most so many times as much as the stillest,
	unseenShake   = 1e-4 // or by less than this, in radians
)

// lucky takes many long exposures, and keeps those in which the
// gyroscope says that the hand was still (Adams et al. 2010, section 5.2).
type lucky struct{ plain }

func newLucky(cam *camera.Sensor, s Settings) (Mode, error) {
	if cam.Gyro() == nil {
		return nil, fmt.Errorf("%s has no gyroscope; name one in its profile, or try low-light", cam.Info().Name)
	}
	return &lucky{plain{meter: newMeter(cam, s, luckyExposure)}}, nil
}

func (m *lucky) Burst() []camera.Shot { return slices.Repeat([]camera.Shot{m.shot}, luckyTries) }

// Develop merges the frames that it keeps into the stillest, which comes first.
func (*lucky) Develop(frames []*camera.Frame) (*Photo, error) {
	frames = slices.SortedStableFunc(slices.Values(frames), func(a, b *camera.Frame) int { return cmp.Compare(shake(a), shake(b)) })
	limit := max(luckySlack*shake(frames[0]), unseenShake)
	if math.IsInf(limit, 1) {
		return nil, errors.New("the gyroscope gave no readings during the photograph; run rowcam doctor")
	}
	kept := slices.DeleteFunc(slices.Clone(frames[:min(len(frames), luckyMost)]), func(f *camera.Frame) bool { return shake(f) > limit })
	light, err := recon.Bracket(decodables(kept), recon.Options{})
	if err != nil {
		return nil, err
	}
	return photo(light, kept), nil
}

// shake takes a frame without readings to be the worst.
func shake(f *camera.Frame) float64 {
	if gyro, found := camera.Tag[camera.GyroTag](f); found {
		return gyro.Shake()
	}
	return math.Inf(1)
}
