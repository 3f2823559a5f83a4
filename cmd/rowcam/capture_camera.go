package main

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/internal/units"
)

// cameraFlags choose a real or an emulated camera. Commands embed them.
type cameraFlags struct {
	boardFlags
	Device string `group:"Board" placeholder:"/dev/videoN" help:"The video node, if not the one that the profile finds."`

	Emulate    bool           `group:"Emulation" help:"Run on a model of the board, with its delays."`
	Scene      string         `group:"Emulation" placeholder:"FILE" help:"A picture or a clip to look at. Default: a generated studio."`
	FPS        float64        `group:"Emulation" name:"fps" placeholder:"N" positive:"" needs:"scene" help:"Frames per second of the scene's clip. Default: its own."`
	Linear     bool           `group:"Emulation" needs:"scene" help:"The scene's integer values are light, not sRGB."`
	Speed      float64        `group:"Emulation" default:"1" placeholder:"K" help:"Make the scene move K times as fast; 0 freezes it."`
	FullWellAt units.Duration `group:"Emulation" placeholder:"1ms" positive:"" help:"The exposure in which the scene's 1.0 reaches white. Default: the first shots' shortest, or 4ms with --mode."`
	Noise      string         `group:"Emulation" enum:"sensor,none" default:"sensor" placeholder:"sensor|none" help:"Photon and read noise, or none."`
	Seed       uint64         `group:"Emulation" placeholder:"N" help:"Chooses the noise and the shake."`
	HandShake  float64        `group:"Emulation" placeholder:"PIXELS" help:"Hand shake, as the picture's root mean square movement."`
	Subject    float64        `group:"Emulation" placeholder:"DIOPTRES" help:"Where the scene is sharp. Default: 0, infinity."`
	RealTime   bool           `group:"Emulation" help:"Run at the camera's pace, not as fast as possible."`
}

// source is a board, and how to emulate it unless it is real.
type source struct {
	profile   *boards.Profile
	emulation *boards.Emulation
}

func (f *cameraFlags) source() (source, error) {
	profile, err := f.profile()
	if err == nil && f.Device != "" {
		err = profile.Override(map[string]string{"device": f.Device})
	}
	if err != nil {
		return source{}, err
	}
	e := boards.Emulation{
		FullWellAt: time.Duration(f.FullWellAt), Noiseless: f.Noise == "none", Seed: f.Seed,
		Shake: f.HandShake, Subject: camera.Dioptres(f.Subject), RealTime: f.RealTime,
	}
	switch emulated := f.Emulate || profile.Imaginary(); {
	case emulated && f.Device != "":
		return source{}, errors.New("--device names a real camera; leave out --emulate")
	case !emulated && (e != boards.Emulation{} || f.Scene != "" || f.Linear || f.FPS != 0 || f.Speed != 1):
		return source{}, fmt.Errorf("%s is a real board, and some of these flags are for a model of it; add --emulate", profile.Name)
	case !emulated:
		return source{profile: profile}, nil
	case !(f.Speed >= 0 && f.Speed <= 1e4):
		return source{}, fmt.Errorf("--speed %v is not between 0 and 10000", f.Speed)
	}
	light, err := scene.Open(f.Scene, profile.Sensor.Width, profile.Sensor.Height, scene.Options{Linear: f.Linear, FPS: f.FPS})
	if err != nil {
		return source{}, err
	}
	e.Scene = scene.Speed(light, f.Speed)
	return source{profile, &e}, nil
}

func (s source) open() (*camera.Sensor, error) {
	if s.emulation != nil {
		return s.profile.Emulate(*s.emulation)
	}
	cam, err := s.profile.Open()
	if err != nil {
		return nil, failure{err}
	}
	return cam, nil
}

// lightFor sets an emulation's full-well time, unless it has one, to the shortest exposure that some shots achieve.
func (s source) lightFor(shots func(*camera.Sensor) ([]camera.Shot, error)) error {
	if s.emulation == nil || s.emulation.FullWellAt != 0 {
		return nil
	}
	cam, err := s.open()
	if err != nil {
		return err
	}
	defer cam.Close()
	burst, err := shots(cam)
	if err != nil {
		return err
	}
	for _, shot := range burst {
		settings, err := cam.Plan(shot)
		if err != nil {
			return err
		}
		shortest, _ := settings.Schedule.ExposureRange()
		s.emulation.FullWellAt = min(shortest, cmp.Or(s.emulation.FullWellAt, shortest))
	}
	return nil
}
