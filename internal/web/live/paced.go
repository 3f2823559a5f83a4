package live

import (
	"slices"
	"time"

	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/camera/modes"
)

// frameTime is the shortest frame worth streaming. A small sensor can run many
// times as fast, and every frame costs the time to read and meter it.
const frameTime = time.Second / 30

// paced is a mode whose stream is held to frameTime. Its photographs are left alone.
type paced struct {
	modes.Mode
	cam *camera.Sensor
}

func newMode(cam *camera.Sensor, s Settings) (modes.Mode, error) {
	mode, err := modes.New(s.Mode, cam, modes.Settings{Exposure: time.Duration(s.Exposure), Gain: s.Gain})
	return paced{mode, cam}, err
}

func (p paced) Stream() []camera.Shot {
	shots := slices.Clone(p.Mode.Stream())
	for i, shot := range shots {
		own, err := p.cam.Plan(shot)
		if err != nil || shot.FrameTime != 0 || own.Schedule.FrameTime() >= frameTime {
			continue
		}
		shot.FrameTime = frameTime
		if _, err := p.cam.Plan(shot); err == nil {
			shots[i] = shot
		}
	}
	return shots
}

// See hides the frame time from the mode, whose meter would take it for a limit on the exposure.
func (p paced) See(f *camera.Frame) bool {
	if f.Shot.FrameTime == frameTime {
		f.Shot.FrameTime = 0
	}
	return p.Mode.See(f)
}
