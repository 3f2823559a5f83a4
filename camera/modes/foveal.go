package modes

import (
	"image"

	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

// The shots of the stream and of the burst.
const (
	whole = iota
	inset
)

// fovealWidth is the most columns of either view, as in the paper.
const fovealWidth = 640

// foveal alternates a binned view of the whole scene with an inset of as many pixels
// in full detail (Adams et al. 2010, section 5.3). It shows them side by side.
type foveal struct {
	meter
	gaze     gaze
	last     [2]*camera.Frame
	decoders [2]recon.LiveHDR
	lights   [2]*raster.Image
	light    raster.Image
	canvas   image.Image
}

func newFoveal(cam *camera.Sensor, s Settings) (Mode, error) {
	m := &foveal{meter: newMeter(cam, s, videoExposure), lights: [2]*raster.Image{{}, {}}}
	info := cam.Info()
	m.bin = max(2, (info.Width+fovealWidth-1)/fovealWidth)
	settings, err := cam.Plan(m.view())
	if err != nil {
		return nil, err
	}
	m.gaze = newGaze(image.Rect(0, 0, info.Width, info.Height), settings.Region.Size().Div(m.bin), info.Mosaic.Period())
	return m, nil
}

func (m *foveal) Stream() []camera.Shot {
	detail := m.shot
	detail.Region = m.gaze.region()
	return []camera.Shot{whole: m.view(), inset: detail}
}

func (m *foveal) See(f *camera.Frame) bool {
	if hold(&m.last[f.Shot.ID], f); f.Shot.ID == inset {
		return false
	}
	before := m.gaze.region()
	m.gaze.see(f)
	return m.see(f) || m.gaze.region() != before
}

func (m *foveal) Show() (image.Image, error) {
	for i, f := range m.last {
		if f == nil {
			return nil, nil
		}
		if err := m.decoders[i].Decode(m.lights[i], decodable(f)); err != nil {
			return nil, err
		}
	}
	sideBySide(&m.light, m.lights, m.last[:])
	m.canvas = recon.Show(m.canvas, &m.light)
	return m.canvas, nil
}

func (m *foveal) Burst() []camera.Shot { return m.Stream() }

func (*foveal) Develop(frames []*camera.Frame) (_ *Photo, err error) {
	var lights [2]*raster.Image
	for i := range lights {
		if lights[i], err = recon.Plain(decodable(frames[i]), recon.Options{}); err != nil {
			return nil, err
		}
	}
	light := new(raster.Image)
	sideBySide(light, lights, frames)
	return photo(light, frames), nil
}

// sideBySide joins two pictures of one size, and outlines the inset's true region in the whole view.
func sideBySide(dst *raster.Image, lights [2]*raster.Image, frames []*camera.Frame) {
	left, right := lights[whole], lights[inset]
	if dst.Pix == nil {
		*dst = *raster.NewImage(2*left.Width, left.Height, left.Channels)
	}
	outline := frames[inset].Region.Sub(frames[whole].Region.Min)
	outline = image.Rectangle{outline.Min.Div(frames[whole].Bin), outline.Max.Div(frames[whole].Bin)}
	outline = outline.Intersect(image.Rect(0, 0, left.Width, left.Height))
	for c := range dst.Channels {
		for y := range dst.Height {
			row := dst.Row(c, y)
			copy(row[copy(row, left.Row(c, y)):], right.Row(c, y))
			for x := outline.Min.X; x < outline.Max.X && y >= outline.Min.Y && y < outline.Max.Y; x++ {
				if x == outline.Min.X || x == outline.Max.X-1 || y == outline.Min.Y || y == outline.Max.Y-1 {
					row[x] = 1
				}
			}
		}
	}
}
