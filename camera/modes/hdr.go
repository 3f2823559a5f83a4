package modes

import (
	"image"
	"math"
	"slices"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

// bracketHDR streams a short, a middle and a long exposure, and
// merges the newest three (Adams et al. 2010, section 5.4).
type bracketHDR struct {
	rangeMeter
	last   [3]*camera.Frame
	merger recon.LiveBracket
	screen
}

// codedHDR gives a short and a long exposure to alternate rows of one frame (Gu et al. 2010, section 5.2).
type codedHDR struct {
	rangeMeter
	last    *camera.Frame
	decoder recon.LiveHDR
	screen
}

func newHDR(cam *camera.Sensor, s Settings) (Mode, error) {
	if cam.Info().Control != addrgen.OneExposure {
		// Rows that clip leave gaps. A third exposure, or a wider range, costs more detail than it gains.
		return &codedHDR{rangeMeter: newRangeMeter(cam, s, 2, 8)}, nil
	}
	return &bracketHDR{rangeMeter: newRangeMeter(cam, s, 3, 64)}, nil
}

func (m *bracketHDR) Stream() []camera.Shot { return m.shots(m.bin) }
func (m *bracketHDR) Burst() []camera.Shot  { return m.shots(1) }

func (m *bracketHDR) shots(bin int) (shots []camera.Shot) {
	for _, exposure := range m.exposures() {
		shots = append(shots, camera.Shot{Exposure: exposure, Gain: m.shot.Gain, Bin: bin})
	}
	return shots
}

func (m *bracketHDR) See(f *camera.Frame) bool {
	hold(&m.last[f.Shot.ID], f)
	if f.Shot.ID != len(m.last)-1 || m.last[0] == nil {
		return false
	}
	return m.fit(readFrame(m.last[0]), readFrame(f))
}

func (m *bracketHDR) Show() (image.Image, error) {
	if slices.Contains(m.last[:], nil) {
		return nil, nil
	}
	if err := m.merger.Decode(&m.light, decodables(m.last[:])...); err != nil {
		return nil, err
	}
	return m.show(m.ratio()), nil
}

func (*bracketHDR) Develop(frames []*camera.Frame) (*Photo, error) { return fuse(frames) }

func (m *codedHDR) Stream() []camera.Shot { return m.Burst() }

func (m *codedHDR) Burst() []camera.Shot {
	return []camera.Shot{{RowExposures: m.exposures(), Gain: m.shot.Gain}}
}

func (m *codedHDR) See(f *camera.Frame) bool {
	hold(&m.last, f)
	return m.fit(readRows(f, 0), readRows(f, len(f.Shot.RowExposures)-1))
}

func (m *codedHDR) Show() (image.Image, error) {
	if m.last == nil {
		return nil, nil
	}
	if err := m.decoder.Decode(&m.light, decodable(m.last)); err != nil {
		return nil, err
	}
	return m.show(m.ratio()), nil
}

func (*codedHDR) Develop(frames []*camera.Frame) (*Photo, error) { return fuse(frames) }

// fuse merges a bracket or a coded frame, and fuses the range of its exposures into one picture.
func fuse(frames []*camera.Frame) (_ *Photo, err error) {
	p := &Photo{Frames: frames}
	if first := decodable(frames[0]); first.VariesExposure() {
		p.Light, err = recon.HDR(first, recon.Options{})
	} else {
		p.Light, err = recon.Bracket(decodables(frames), recon.Options{})
	}
	if err != nil {
		return nil, err
	}
	shortest, _ := frames[0].Schedule.ExposureRange()
	_, longest := frames[len(frames)-1].Schedule.ExposureRange()
	ratio := float64(longest) / float64(shortest)
	// A fourth exposure lifts the shadows that the longest was too short for. Elsewhere it gets no weight.
	if p.Picture, err = recon.Fuse(p.Light, 1, math.Sqrt(ratio), ratio, 4*ratio); err != nil {
		return nil, err
	}
	return p, nil
}

// screen tones an HDR viewfinder with one curve for all pixels.
type screen struct {
	light  raster.Image
	canvas image.Image
}

// show makes shadows as bright as in the middle exposure, and leaves white where it is.
func (s *screen) show(ratio float64) image.Image {
	lift := float32(math.Sqrt(ratio))
	for i, v := range s.light.Pix {
		if v > 0 {
			s.light.Pix[i] = lift * v / (1 + (lift-1)*v)
		}
	}
	s.canvas = recon.Show(s.canvas, &s.light)
	return s.canvas
}
