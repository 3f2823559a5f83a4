package demo

import (
	"image"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/recon"
)

// hdr is section 5.2 of Gu et al. 2010: three exposures in one frame, from a shaking camera.
func hdr(sensor addrgen.Sensor) (*Sheet, error) {
	s := &set{sensor: sensor, scene: scene.Drift(hurried(sensor, 0), 0.3, 0.1, ms), fullWellAt: ms, lift: wide}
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
			s.scored("Ordinary shutter, 1 ms", short, truth), s.scored("Ordinary shutter, 16 ms", long, truth),
			s.counts("Coded raw frame: 1, 4 and 16 ms", coded.Raw), s.scored("Decoded", decoded, truth), s.shown("Truth", truth),
		},
		details: []image.Rectangle{image.Rect(40, 110, 200, 200), image.Rect(480, 20, 640, 110), image.Rect(280, 390, 440, 480)},
	}, nil
}

// rows is section 5.1 of the same paper: a first frame is metered, and gives each row of the next its own exposure.
func rows(sensor addrgen.Sensor) (*Sheet, error) {
	sensor.MaxExposure = 30 * ms
	s := &set{sensor: sensor, scene: hurried(sensor, 0), fullWellAt: ms, lift: wide}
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
			s.scored("Ordinary shutter, 1 ms", ordinary, truth), s.counts("Metered raw frame", metered.Raw),
			s.scored("Decoded", decoded, truth), s.shown("Truth", truth),
		},
		details: []image.Rectangle{image.Rect(280, 390, 440, 480)},
	}, nil
}
