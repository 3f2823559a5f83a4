package demo

import (
	"fmt"
	"image"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/internal/units"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

// The places of the studio's moving things.
var bus, fan = image.Rect(24, 300, 216, 420), image.Rect(162, 162, 402, 312)

func (s *set) readOut(order string, exposure time.Duration) recon.Frame {
	shot := exposed(exposure)
	if s.err == nil {
		shot.Order, s.err = addrgen.ParseOrder(order, s.sensor)
	}
	return s.shoot(shot, scene.Midway)
}

// deskew is section 4.1 of Gu et al. 2010: two fields show the motion, which is then undone.
func deskew(sensor addrgen.Sensor) (*Sheet, error) {
	const exposure = 100 * us
	s := &set{sensor: sensor, scene: scene.Drift(hurried(sensor, 2), 3, 0, ms), fullWellAt: exposure, lift: wide}
	coded := s.readOut("interlaced:2", exposure)
	ordinary, decoded := s.decode(recon.Plain, s.readOut("rolling", exposure)), s.decode(recon.Deskew, coded)
	if s.err != nil {
		return nil, s.err
	}
	truth := s.truth(0)
	return &Sheet{
		Title: "A skew-free picture from a panning camera",
		Panels: []Panel{
			s.scored("Ordinary shutter", ordinary, truth), s.counts("Coded raw frame: two fields", coded.Raw),
			s.scored("Decoded", decoded, truth), s.shown("Truth", truth),
		},
		details: []image.Rectangle{image.Rect(10, 20, 330, 260)},
	}, nil
}

// frames is section 4.2: the sub-images of an interlaced frame are a film, which flow slows down.
func frames(sensor addrgen.Sensor) (*Sheet, error) {
	const exposure, slow = 100 * us, 4
	sensor.Mosaic = raster.Mono // under a mosaic, each field would have only every eighth row of a colour
	s := &set{sensor: sensor, scene: hurried(sensor, 6), fullWellAt: exposure, lift: wide}
	coded := s.readOut("interlaced:4", exposure)
	if s.err != nil {
		return nil, s.err
	}
	moments, err := recon.Frames(coded, slow, recon.Options{})
	if err != nil {
		return nil, err
	}
	sheet := &Sheet{
		Title: "Slow motion from one frame", Panels: []Panel{s.counts("Coded raw frame: four fields", coded.Raw)},
		details: []image.Rectangle{fan},
	}
	for m := range moments {
		panel := s.shown(fmt.Sprintf("Decoded, at %s", units.FormatDuration(((m.Top+m.Bottom)/2).Round(100*us))), m.Picture)
		if sheet.Film = append(sheet.Film, panel.picture); !m.Interpolated {
			sheet.Panels = append(sheet.Panels, panel)
		}
	}
	return sheet, nil
}

// motion is the method of Xu et al.: rows share one mid-exposure time, and those that move are exposed least.
func motion(sensor addrgen.Sensor) (*Sheet, error) {
	const shortest = ms
	longest := shortest + 2*time.Duration(sensor.Height)*sensor.LineTime
	s := &set{sensor: sensor, scene: floodlit(stillAbove{hurried(sensor, 6), bus.Min.Y + 8}, sensor, longest, 32), fullWellAt: longest, lift: narrow}
	before := s.shoot(exposed(longest/2), func(s *addrgen.Schedule) time.Duration { return scene.Midway(s) + 4*ms })
	ordinary := s.shoot(exposed(longest/2), scene.Midway)
	var moving []float64
	if s.err == nil {
		moving, s.err = recon.MeterMotion(before, ordinary, recon.Options{})
	}
	aligned := func(order addrgen.Order) *raster.Image {
		return s.decode(recon.Plain, s.shoot(addrgen.Shot{Order: order, Exposures: []time.Duration{shortest}, Align: addrgen.AlignMid}, scene.Midway))
	}
	rolling, downwards, metered := s.decode(recon.Plain, ordinary), aligned(nil), aligned(addrgen.ByMotion(moving, sensor.Mosaic))
	if s.err != nil {
		return nil, s.err
	}
	truth := s.truth(0)
	return &Sheet{
		Title: "Mid-aligned exposures have no skew, and the rows that move are exposed least",
		Panels: []Panel{
			s.scored("Ordinary shutter", rolling, truth), s.scored("Mid-aligned, top to bottom", downwards, truth),
			s.scored("Mid-aligned, in metered order", metered, truth), s.shown("Truth", truth),
		},
		details: []image.Rectangle{bus},
	}, nil
}

// video is the shuffled shutter of Vera et al. 2022: each scan line is spread over the whole sensor.
func video(sensor addrgen.Sensor) (sheet *Sheet, err error) {
	const count = 32
	sensor.Width, sensor.Height, sensor.Mosaic, sensor.LineTime = 320, 240, raster.Mono, 400*us
	if sensor.Wiring, err = addrgen.ParseWiring("lattice", sensor.Width, sensor.Height); err != nil {
		return nil, err
	}
	readout := time.Duration(sensor.Height) * sensor.LineTime
	s := &set{sensor: sensor, scene: floodlit(hurried(sensor, 1), sensor, readout, 64), fullWellAt: sensor.LineTime, lift: narrow}
	snapshot := s.readOut("rolling", s.fullWellAt)
	if s.err != nil {
		return nil, s.err
	}
	nearest, err := recon.Video(snapshot, count, recon.Options{Method: recon.Nearest})
	if err != nil {
		return nil, err
	}
	decoded, err := recon.Video(snapshot, count, recon.Options{Quality: recon.Live})
	if err != nil {
		return nil, err
	}
	const middle = count / 2
	truth := s.truth(readout / count / 2)
	sheet = &Sheet{
		Title: "32 frames of video from one snapshot; this is the 17th",
		Panels: []Panel{
			s.counts("Snapshot of a shuffled shutter", snapshot.Raw), s.scored("Nearest neighbour", nearest[middle], truth),
			s.scored("Decoded", decoded[middle], truth), s.shown("Truth", truth),
		},
		details: []image.Rectangle{image.Rect(10, 78, 186, 210)},
	}
	for _, frame := range decoded {
		sheet.Film = append(sheet.Film, s.look(frame))
	}
	return sheet, nil
}
