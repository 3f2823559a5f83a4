// Package modes holds the shooting modes of the Frankencamera (Adams et al. 2010,
// sections 4.5 and 5). They use only exported names, so each is also an example
// of a program on package camera.
//
// A [Mode] chooses shots and makes pictures of their frames. A [Viewfinder] runs
// one on a camera, and has the shutter.
package modes

import (
	"errors"
	"fmt"
	"image"
	"strings"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

// Mode is one way to use a camera. A Viewfinder calls its methods one at a time,
// except that Develop may run beside the others.
type Mode interface {
	// Stream returns the shots that the viewfinder repeats.
	Stream() []camera.Shot
	// See meters a valid frame of the stream, whose Shot.ID is its place in it, and reports
	// whether Stream has changed. It must be quick. It may Keep the frame for Show.
	See(f *camera.Frame) (changed bool)
	// Show returns a picture of the last frames seen, or nil if there are too few. It is
	// called at most once after each See, and the picture is valid until the next call.
	Show() (image.Image, error)

	// Burst returns the shots of a photograph.
	Burst() []camera.Shot
	// Develop makes a photograph of the burst's frames, which are all valid.
	Develop(frames []*camera.Frame) (*Photo, error)
}

// Photo is what the shutter gives.
type Photo struct {
	// Picture is for looking at.
	Picture image.Image
	// Light is the linear light behind it.
	Light *raster.Image
	// Frames are the raw frames that it is made of. Their Save writes DNG.
	Frames []*camera.Frame
}

// Settings are the user's choices. The zero value leaves everything to the meter.
type Settings struct {
	// Exposure is that of the mode's shortest shot; 0 meters it.
	Exposure time.Duration
	// Gain is that shot's analogue gain; 0 leaves it to the mode.
	Gain float64
	// Longest limits the exposures that are metered; 0 leaves it to the mode.
	Longest time.Duration
}

var all = []struct {
	name string
	open func(*camera.Sensor, Settings) (Mode, error)
}{
	{"plain", newPlain},
	{"hdr", newHDR},
	{"low-light", newLowLight},
	{"lucky", newLucky},
	{"foveal", newFoveal},
}

// Names lists the modes that New knows, "plain" first.
func Names() []string {
	names := make([]string, len(all))
	for i, m := range all {
		names[i] = m.name
	}
	return names
}

// New returns a mode by name, or says why the camera cannot run it with these settings. It takes no frames.
func New(name string, cam *camera.Sensor, s Settings) (Mode, error) {
	if cam == nil {
		return nil, errors.New("a mode needs a camera")
	}
	if s.Exposure < 0 || s.Longest < 0 {
		return nil, fmt.Errorf("an exposure cannot be negative, as %v is", min(s.Exposure, s.Longest))
	}
	if wiring := cam.Info().Wiring; wiring.Kind != addrgen.WiredRows {
		return nil, fmt.Errorf("the modes need scan lines that are rows, not the wiring %v", wiring)
	}
	for _, m := range all {
		if m.name != name {
			continue
		}
		mode, err := m.open(cam, s)
		if err == nil {
			err = plan(cam, append(mode.Stream(), mode.Burst()...)...)
		}
		if err != nil {
			return nil, fmt.Errorf("mode %s: %w", name, err)
		}
		return mode, nil
	}
	return nil, fmt.Errorf("there is no mode %q; choose from %s", name, strings.Join(Names(), ", "))
}

// plan returns the camera's reason for refusing any of the shots.
func plan(cam *camera.Sensor, shots ...camera.Shot) error {
	for _, shot := range shots {
		if _, err := cam.Plan(shot); err != nil {
			return err
		}
	}
	return nil
}

// hold keeps f in place of the frame that was kept there.
func hold(place **camera.Frame, f *camera.Frame) {
	if *place != nil {
		(*place).Release()
	}
	*place = f.Keep()
}

func decodable(f *camera.Frame) recon.Frame { return recon.Frame{Raw: f.Raw, Schedule: f.Schedule} }

func decodables(frames []*camera.Frame) []recon.Frame {
	list := make([]recon.Frame, len(frames))
	for i, f := range frames {
		list[i] = decodable(f)
	}
	return list
}

// photo tones light as the viewfinder does, so that a photograph looks as it was framed.
func photo(light *raster.Image, frames []*camera.Frame) *Photo {
	return &Photo{Picture: recon.Show(nil, light), Light: light, Frames: frames}
}
