package modes

import (
	"cmp"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/camera"
)

const (
	// videoExposure is the longest that keeps a viewfinder at 30 frames/s.
	videoExposure = 30 * time.Millisecond
	// firstGuess is where metering starts.
	firstGuess = 4 * time.Millisecond
	// viewWidth is the most columns that a viewfinder needs.
	viewWidth = 1024
)

// meter holds one exposure and gain: the user's, or else those that suit the scene.
type meter struct {
	cam *camera.Sensor
	Settings
	shot camera.Shot // at full size
	bin  int         // for the viewfinder
}

// newMeter returns a meter that exposes for at most longest, unless the settings say otherwise.
func newMeter(cam *camera.Sensor, s Settings, longest time.Duration) meter {
	info := cam.Info()
	s.Longest = within(info, cmp.Or(s.Longest, longest))
	m := meter{cam: cam, Settings: s}
	m.shot = camera.Shot{Exposure: cmp.Or(s.Exposure, within(info, min(firstGuess, s.Longest))), Gain: s.Gain}
	m.narrow(viewWidth)
	return m
}

// narrow bins the viewfinder to at most so many columns, if the camera can.
func (m *meter) narrow(width int) {
	if m.bin = (m.cam.Info().Width + width - 1) / width; plan(m.cam, m.view()) != nil {
		m.bin = 1
	}
}

// view returns the shot at the viewfinder's size.
func (m *meter) view() camera.Shot {
	shot := m.shot
	shot.Bin = m.bin
	return shot
}

// see meters a frame, and reports whether the shot has changed.
func (m *meter) see(f *camera.Frame) bool {
	if m.Exposure != 0 {
		return false
	}
	next := m.cam.Meter(f, m.Longest)
	if next.Exposure == f.Shot.Exposure && next.Gain == f.Shot.Gain {
		return false
	}
	if m.Gain != 0 {
		next.Exposure = within(m.cam.Info(), min(scale(next.Exposure, next.Gain/m.Gain), m.Longest))
		next.Gain = m.Gain
	}
	changed := next.Exposure != m.shot.Exposure || next.Gain != m.shot.Gain
	m.shot.Exposure, m.shot.Gain = next.Exposure, next.Gain
	return changed
}

// metered is a mode that can take up metering where another left off.
type metered interface {
	// levels returns the light of the shortest and the longest exposure: nanoseconds times gain.
	levels() (short, long float64)
	resume(short, long float64)
}

func (m *meter) levels() (short, long float64) {
	light := float64(m.shot.Exposure) * max(m.shot.Gain, m.cam.Info().MinGain)
	return light, light
}

func (m *meter) resume(light, _ float64) {
	if info := m.cam.Info(); m.Exposure == 0 {
		m.shot.Gain = cmp.Or(m.Gain, min(max(light/float64(m.Longest), info.MinGain), info.MaxGain))
		m.shot.Exposure = within(info, min(time.Duration(light/m.shot.Gain), m.Longest))
	}
}

// within returns the nearest exposure that the sensor allows.
func within(info camera.Info, exposure time.Duration) time.Duration {
	return min(max(exposure, info.MinExposure, info.Clock.Duration(1)), cmp.Or(info.MaxExposure, addrgen.MaxTime))
}

func scale(d time.Duration, factor float64) time.Duration { return time.Duration(float64(d) * factor) }
