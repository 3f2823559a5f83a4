package recon

import (
	"errors"
	"fmt"
	"image"
	"slices"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/internal/tone"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon/internal/deskew"
)

// ErrFirstFrame says that a frame cannot be deskewed without the one before it.
var ErrFirstFrame = errors.New("this readout sweeps the frame only once, so one frame cannot show how the scene moves; " +
	"give two consecutive frames, or read out interlaced:2, lattice or random")

// Deskew shows the whole frame as it was at the middle of its readout. The readout
// must sweep the frame more than once, as interlaced, lattice and random orders do.
// Paper is the method of Gu et al. 2010, 4.1, and needs an interlaced order.
func Deskew(f Frame, opt Options) (*raster.Image, error) {
	picture := new(raster.Image)
	if err := (&Deskewer{Options: opt}).Decode(picture, f); err != nil {
		return nil, err
	}
	return picture, nil
}

// Deskewer is Deskew for any instant, and for consecutive frames. It also corrects
// an ordinary rolling shutter, from each frame and the one before it; the first
// such frame gives ErrFirstFrame. The zero value is ready. It keeps its memory from
// frame to frame, and serves one goroutine at a time.
type Deskewer struct {
	Options
	// Offset moves the instant shown, as a share of the readout: from −0.5, when the
	// earliest row is at mid-exposure, to 0.5, when the latest is.
	Offset float64

	schedule *addrgen.Schedule // and offset, that plan was made for
	offset   float64
	plan     *deskew.Plan // nil if all rows share one instant
	live     *deskew.Live
	previous *raster.Raw
	picture  raster.Image
}

// Decode sets dst, which it resizes, to the frame's linear light.
func (d *Deskewer) Decode(dst *raster.Image, f Frame) error {
	if dst == nil {
		return errors.New("deskewing needs a picture to fill")
	}
	return d.withFrames(f, func(frames []*raster.Raw) error { return d.decode(dst, f, frames) })
}

// Show returns the frame as an 8-bit picture, under the fixed tone curve of video.
// It reuses dst, which is nil or an earlier result.
func (d *Deskewer) Show(dst image.Image, f Frame) (image.Image, error) {
	err := d.withFrames(f, func(frames []*raster.Raw) error {
		if d.isLive() {
			dst = tone.Canvas(dst, f.Raw.Width, f.Raw.Height, f.channels())
			d.live.Decode(frames, func(y int, light [][]float32) { tone.Row(dst, y, light...) })
			return nil
		}
		if err := d.decode(&d.picture, f, frames); err != nil {
			return err
		}
		dst = tone.Stream(dst, &d.picture)
		return nil
	})
	return dst, err
}

func (d *Deskewer) isLive() bool { return d.plan != nil && d.Quality == Live && d.Method == Default }

// withFrames plans for f, and calls decode with all the frames that its picture needs.
func (d *Deskewer) withFrames(f Frame, decode func(frames []*raster.Raw) error) error {
	if err := d.replan(f); err != nil {
		return err
	}
	if d.isLive() && d.live == nil {
		d.live = deskew.NewLive(d.plan, d.schedule)
	}
	if d.plan == nil || d.plan.Frames() == 1 {
		d.previous = nil
		return decode([]*raster.Raw{f.Raw})
	}
	err := ErrFirstFrame
	if d.previous != nil {
		deskew.MatchGain(d.previous, d.schedule, f.Raw.Gain)
		err = decode([]*raster.Raw{d.previous, f.Raw})
	} else {
		d.previous = raster.NewRaw(f.Raw.Width, f.Raw.Height, f.Raw.Bits)
	}
	copy(d.previous.Pix, f.Raw.Pix)
	d.previous.Gain = f.Raw.Gain
	return err
}

// replan checks the request, and makes a new plan if the old one does not fit it.
func (d *Deskewer) replan(f Frame) error {
	if err := f.checkLive(); err != nil {
		return err
	}
	s, old := f.Schedule, d.schedule
	switch {
	case d.Method != Default && d.Method != Paper:
		return errors.New("deskewing has the default method and the paper's, and no other")
	case !(d.Offset >= -0.5 && d.Offset <= 0.5):
		return fmt.Errorf("the offset %g lies outside the readout, which runs from -0.5 to 0.5", d.Offset)
	case old != nil && d.offset == d.Offset && old.Sensor == s.Sensor && old.Period == s.Period && slices.Equal(old.Rows, s.Rows):
		return nil
	}
	if err := s.Validate(); err != nil {
		return err
	}
	plan, err := deskew.NewPlan(s, 0.5+d.Offset)
	if err != nil {
		return err
	}
	if d.previous != nil && old.Sensor == s.Sensor {
		deskew.MatchExposure(d.previous, old, s)
	} else {
		d.previous = nil
	}
	d.schedule, d.offset, d.plan, d.live = s.Clone(), d.Offset, plan, nil
	return nil
}

func (d *Deskewer) decode(dst *raster.Image, f Frame, frames []*raster.Raw) error {
	sensor := &f.Schedule.Sensor
	switch {
	case d.plan == nil:
		*dst = *develop.Color(develop.Radiance(f.Raw, f.Schedule), sensor)
	case d.Method == Paper:
		picture, err := deskew.Paper(d.plan, f.Schedule, frames, d.Quality.flow())
		if err != nil {
			return err
		}
		*dst = *picture
	case d.Quality == Live:
		size := len(f.Raw.Pix) * f.channels()
		*dst = raster.Image{Pix: slices.Grow(dst.Pix[:0], size)[:size], Width: sensor.Width, Height: sensor.Height, Channels: f.channels()}
		d.live.Decode(frames, func(y int, light [][]float32) {
			for c, row := range light {
				copy(dst.Row(c, y), row)
			}
		})
	default:
		*dst = *develop.Color(deskew.Best(d.plan, frames, d.report), sensor)
	}
	d.report(1)
	return nil
}

// flow returns the optical flow that a published method gets at this quality.
func (q Quality) flow() flow.Options {
	if q == Live {
		return flow.Fast()
	}
	return flow.Fine()
}
