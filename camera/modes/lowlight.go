package modes

import (
	"image"

	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

const (
	// stretch is how many times longer the quiet frame is than the sharp one, if the gain can make up for it.
	stretch = 8
	// averageWidth is the most columns of the viewfinder. Aligning is slow, and bins are quieter too.
	averageWidth = 640
)

// lowLight streams short frames at high gain, and averages them. Its photograph takes its edges
// from one such frame, and the rest from a long one at low gain (Adams et al. 2010, section 5.5).
type lowLight struct {
	plain
	average recon.LiveAverage
	light   raster.Image
}

func newLowLight(cam *camera.Sensor, s Settings) (Mode, error) {
	if info := cam.Info(); s.Exposure != 0 && s.Gain == 0 {
		s.Gain = min(stretch*info.MinGain, info.MaxGain)
	}
	m := &lowLight{plain: plain{meter: newMeter(cam, s, videoExposure)}}
	m.narrow(averageWidth)
	return m, nil
}

func (m *lowLight) Show() (image.Image, error) {
	if m.last == nil {
		return nil, nil
	}
	if err := m.average.Decode(&m.light, decodable(m.last)); err != nil {
		return nil, err
	}
	m.canvas = recon.Show(m.canvas, &m.light)
	return m.canvas, nil
}

// Burst gives both frames the same brightness.
func (m *lowLight) Burst() []camera.Shot {
	info, short := m.cam.Info(), m.shot
	gain := max(short.Gain, info.MinGain)
	long := camera.Shot{Exposure: within(info, scale(short.Exposure, min(gain/info.MinGain, stretch)))}
	long.Gain = min(max(gain*float64(short.Exposure)/float64(long.Exposure), info.MinGain), gain)
	return []camera.Shot{short, long}
}

func (*lowLight) Develop(frames []*camera.Frame) (*Photo, error) {
	light, err := recon.Pair(decodable(frames[0]), decodable(frames[1]))
	if err != nil {
		return nil, err
	}
	return photo(light, frames), nil
}
