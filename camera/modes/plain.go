package modes

import (
	"image"

	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/recon"
)

// plain is an ordinary camera: one frame to a picture.
type plain struct {
	meter
	last    *camera.Frame
	decoder recon.LiveHDR
	canvas  image.Image
}

func newPlain(cam *camera.Sensor, s Settings) (Mode, error) {
	return &plain{meter: newMeter(cam, s, videoExposure)}, nil
}

func (m *plain) Stream() []camera.Shot { return []camera.Shot{m.view()} }

func (m *plain) See(f *camera.Frame) bool {
	hold(&m.last, f)
	return m.see(f)
}

func (m *plain) Show() (_ image.Image, err error) {
	if m.last == nil {
		return nil, nil
	}
	m.canvas, err = m.decoder.Show(m.canvas, decodable(m.last))
	return m.canvas, err
}

func (m *plain) Burst() []camera.Shot { return []camera.Shot{m.shot} }

func (*plain) Develop(frames []*camera.Frame) (*Photo, error) {
	light, err := recon.Plain(decodable(frames[0]), recon.Options{})
	if err != nil {
		return nil, err
	}
	return photo(light, frames), nil
}
