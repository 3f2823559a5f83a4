package demo

import (
	"image"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/recon"
)

// hdr is section 5.2 of Gu et al. 2010: three exposures in one frame, from a shaking camera.
func hdr(sensor addrgen.Sensor) (*Sheet, error) {
	studio := scene.Speed(scene.Studio(sensor.Width, sensor.Height), 0)
	s := &set{sensor: sensor, scene: scene.Drift(studio, 0.5, 0.2, ms), fullWellAt: ms}
	order, err := addrgen.ParseOrder("staggered:3", sensor)
	if err != nil {
		return nil, err
	}
	short, long := s.decode(recon.Plain, s.shoot(exposed(ms), scene.Midway)), s.decode(recon.Plain, s.shoot(exposed(16*ms), scene.Midway))
	coded := s.shoot(addrgen.Shot{Order: order, Exposures: []time.Duration{ms, 4 * ms, 16 * ms}}, scene.Midway)
	decoded := s.decode(recon.HDR, coded)
	if s.err != nil {
		return nil, s.err
	}
	// Shake also shears a rolling frame. That is deskew's subject, so the truth here is sheared alike.
	s.scene = rolled{s.scene, sensor}
	truth := s.truth(0)
	return &Sheet{
		Title: "HDR from one frame of a shaking camera",
		Panels: []Panel{
			scored("Ordinary shutter, 1 ms", short, truth), scored("Ordinary shutter, 16 ms", long, truth),
			counts("Coded raw frame: 1, 4 and 16 ms", coded.Raw), scored("Decoded", decoded, truth), shown("Truth", truth),
		},
		details: []image.Rectangle{image.Rect(40, 110, 200, 200), image.Rect(480, 20, 640, 110), image.Rect(280, 390, 440, 480)},
	}, nil
}

// rolled shows each row of a scene at the time at which a rolling shutter passes it.
type rolled struct {
	emu.Scene
	sensor addrgen.Sensor
}

func (r rolled) Light(dst []emu.RGB, x, y int, from, to time.Duration) {
	delayed{r.Scene, time.Duration(y-r.sensor.Height/2) * r.sensor.LineTime}.Light(dst, x, y, from, to)
}

// rows is section 5.1 of the same paper: a first frame is metered, and gives each row of the next its own exposure.
func rows(sensor addrgen.Sensor) (*Sheet, error) {
	sensor.MaxExposure = 30 * ms
	s := &set{sensor: sensor, scene: scene.Speed(scene.Studio(sensor.Width, sensor.Height), 0), fullWellAt: ms}
	first := s.shoot(exposed(ms), scene.Midway)
	var exposures []time.Duration
	if s.err == nil {
		exposures, s.err = recon.MeterRows(first, recon.Options{})
	}
	metered := s.shoot(exposed(exposures...), scene.Midway)
	ordinary, decoded := s.decode(recon.Plain, first), s.decode(recon.Plain, metered)
	if s.err != nil {
		return nil, s.err
	}
	truth := s.truth(0)
	return &Sheet{
		Title: "An exposure for each row",
		Panels: []Panel{
			scored("Ordinary shutter, 1 ms", ordinary, truth), counts("Metered raw frame", metered.Raw),
			scored("Decoded", decoded, truth), shown("Truth", truth),
		},
		details: []image.Rectangle{image.Rect(280, 390, 440, 480)},
	}, nil
}
