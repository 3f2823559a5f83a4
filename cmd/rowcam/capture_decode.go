package main

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

// developFlags choose how capture decodes its frames.
type developFlags struct {
	Decode  string `group:"Decoding" enum:",plain,hdr,deskew,frames,video" default:"" placeholder:"METHOD" help:"Save pictures, not raw frames: plain, hdr, deskew, frames or video. With --bracket, hdr merges each bracket."`
	Quality string `group:"Decoding" enum:"best,live" default:"best" placeholder:"best|live" needs:"decode,meter=rows|motion" help:"Live is one pass, to keep up with the camera."`
	Method  string `group:"Decoding" enum:"default,paper" default:"default" placeholder:"default|paper" needs:"decode,meter=rows|motion" help:"Decode and meter as the papers do."`
	Slow    int    `group:"Decoding" default:"1" placeholder:"N" needs:"decode=frames" help:"For frames: pictures per sub-image."`
	Frames  int    `group:"Decoding" default:"8" placeholder:"N" needs:"decode=video" help:"For video: pictures per snapshot. Default: 8."`
}

func (f *developFlags) options() (opt recon.Options) {
	if f.Quality == "live" {
		opt.Quality = recon.Live
	}
	if f.Method == "paper" {
		opt.Method = recon.Paper
	}
	return opt
}

// developer decodes groups of frames into an output.
type developer struct {
	developFlags
	out *output
	// A picture takes a group of frames, and the first needs lead more before it.
	group, lead int
	live        liveDecoder // nil unless the method has one
	light       raster.Image
	shown       image.Image

	// With steady, all pictures share the scale of the first, whose shortest exposure is unit.
	steady bool
	unit   time.Duration
}

// refusal is a decoder's error, which is the fault of the command line and not of a device.
type refusal struct{ error }

func (f *developFlags) developer(first *addrgen.Schedule, burst int) *developer {
	d := &developer{developFlags: *f, group: 1}
	switch {
	case f.Decode == "hdr" && burst > 1:
		d.group = burst
	case f.Decode == "deskew" && takesTwo(first):
		d.lead = 1
	}
	d.restart()
	return d
}

// takesTwo asks the deskewer, with a black sliver of a frame, whether it needs the frame before.
func takesTwo(s *addrgen.Schedule) bool {
	sliver := *s
	sliver.Sensor.Width = min(s.Sensor.Width, 16)
	black := raster.NewRaw(sliver.Sensor.Width, s.Sensor.Height, s.Sensor.Bits)
	deskewer := recon.Deskewer{Options: recon.Options{Quality: recon.Live}}
	return errors.Is(deskewer.Decode(new(raster.Image), recon.Frame{Raw: black, Schedule: &sliver}), recon.ErrFirstFrame)
}

// restart forgets earlier frames, since one has been lost.
func (d *developer) restart() {
	switch {
	case d.Decode == "deskew":
		d.live = &recon.Deskewer{Options: d.options()}
	case d.live == nil && d.Decode == "hdr" && d.group == 1 && d.options().Quality == recon.Live && d.options().Method == recon.Default:
		d.live = new(recon.LiveHDR)
	}
}

func (d *developer) develop(frames []recon.Frame) (err error) {
	f, m := frames[0], &d.light
	switch {
	case d.live != nil && !d.out.linear() && d.out.HoldsMany() && !d.steady:
		var shown image.Image
		if shown, err = d.live.Show(d.shown, f); err == nil {
			d.shown = shown
			return d.out.WritePicture(shown)
		}
	case d.live != nil:
		err = d.live.Decode(m, f)
	case d.group > 1:
		m, err = recon.Bracket(frames, d.options())
	case d.Decode == "hdr":
		m, err = recon.HDR(f, d.options())
	case d.Decode == "frames":
		return d.developMoments(f)
	case d.Decode == "video":
		return d.developVideo(f)
	default:
		m, err = recon.Plain(f, d.options())
	}
	switch {
	case errors.Is(err, recon.ErrFirstFrame):
		return nil
	case err != nil:
		return d.refuse(err)
	}
	return d.write(m, f.Schedule)
}

func (d *developer) developMoments(f recon.Frame) error {
	moments, err := recon.Frames(f, d.Slow, d.options())
	if err != nil {
		return d.refuse(err)
	}
	for moment := range moments {
		if err := d.write(moment.Picture, f.Schedule); err != nil {
			return err
		}
	}
	return nil
}

func (d *developer) developVideo(f recon.Frame) error {
	pictures, err := recon.Video(f, d.Frames, d.options())
	if err != nil {
		return d.refuse(err)
	}
	for _, m := range pictures {
		if err := d.write(m, f.Schedule); err != nil {
			return err
		}
	}
	return nil
}

func (d *developer) refuse(err error) error {
	return refusal{fmt.Errorf("--decode %s: %w", d.Decode, err)}
}

// write undoes the flicker of a shortest exposure, and so a scale, that changes from frame to frame.
func (d *developer) write(m *raster.Image, s *addrgen.Schedule) error {
	shortest, _ := s.ExposureRange()
	if d.unit = cmp.Or(d.unit, shortest); d.steady && shortest != d.unit {
		scaled := raster.NewImage(m.Width, m.Height, m.Channels)
		kernel.Scale(scaled.Pix, m.Pix, float32(d.unit)/float32(shortest), 0)
		m = scaled
	}
	return d.out.write(m)
}
