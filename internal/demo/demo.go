// Package demo takes each kind of coded shot of the generated studio on the
// emulator, decodes it, and sets it beside an ordinary shutter and the truth.
package demo

import (
	"image"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/metric"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

const ms, us = time.Millisecond, time.Microsecond

// Part is one of the demonstrations.
type Part struct {
	Name string
	Run  func(sensor addrgen.Sensor) (*Sheet, error)
}

// Parts lists the demonstrations. They want a sensor with two pointers and any wiring, of about 640×480.
var Parts = []Part{
	{"hdr", hdr}, {"deskew", deskew}, {"frames", frames}, {"rows", rows}, {"motion", motion}, {"video", video},
}

// Sheet is the outcome of a Part.
type Sheet struct {
	Title  string
	Panels []Panel
	// Film, if there is one, is the decoded video.
	Film []image.Image

	details []image.Rectangle // of each panel, shown enlarged beneath it
}

// Panel is one of a Sheet's pictures.
type Panel struct {
	Caption string `json:"caption"`
	// PSNR, in decibels, compares it with the truth after tone mapping. It is 0 for a raw frame, and for the truth.
	PSNR float64 `json:"psnr_db,omitempty"`

	picture image.Image
}

// A set is a sensor in front of a scene. Its methods do nothing after the first error.
type set struct {
	sensor addrgen.Sensor
	scene  emu.Scene
	// fullWellAt is the exposure in which the scene's brightest light reaches white.
	fullWellAt time.Duration
	// lift says how strongly pictures raise the shadows: scenes of a wide range need more.
	lift  float64
	shots uint64
	err   error
}

// shoot takes a frame whose middle, as midway finds it, falls at the scene's time 0.
func (s *set) shoot(shot addrgen.Shot, midway func(*addrgen.Schedule) time.Duration) (f recon.Frame) {
	if s.err != nil {
		return f
	}
	if f.Schedule, s.err = addrgen.Compile(s.sensor, shot); s.err != nil {
		return f
	}
	pixels := emu.TypicalPixels()
	s.shots++
	pixels.FullWellAt, pixels.Seed = s.fullWellAt, s.shots
	f.Raw, s.err = emu.Simulate(f.Schedule, delayed{s.scene, -midway(f.Schedule)}, pixels)
	return f
}

// decode returns a frame's light, on the scene's own scale.
func (s *set) decode(decoder func(recon.Frame, recon.Options) (*raster.Image, error), f recon.Frame) (light *raster.Image) {
	if s.err != nil {
		return nil
	}
	if light, s.err = decoder(f, recon.Options{}); s.err != nil {
		return nil
	}
	shortest, _ := f.Schedule.ExposureRange()
	for i := range light.Pix {
		light.Pix[i] *= float32(s.fullWellAt) / float32(shortest)
	}
	return light
}

func (s *set) truth(at time.Duration) *raster.Image { return emu.Truth(s.scene, s.sensor, at) }

func exposed(exposures ...time.Duration) addrgen.Shot { return addrgen.Shot{Exposures: exposures} }

// scored returns a panel that is compared with the truth, but for a margin that a moving camera has not seen.
func (s *set) scored(caption string, light, truth *raster.Image) Panel {
	const margin = 8
	return Panel{caption, metric.ToneMappedPSNR(metric.Inside(light, margin), metric.Inside(truth, margin)), s.look(light)}
}

func (s *set) shown(caption string, light *raster.Image) Panel {
	return Panel{Caption: caption, picture: s.look(light)}
}

// counts returns a panel of a raw frame as it is, but for its black level.
func (s *set) counts(caption string, raw *raster.Raw) Panel {
	light := raster.NewImage(raw.Width, raw.Height, 1)
	for i, count := range raw.Pix {
		light.Pix[i] = float32(int(count)-raw.BlackLevel) / float32(raw.White()-raw.BlackLevel)
	}
	return s.shown(caption, light)
}
