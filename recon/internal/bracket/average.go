package bracket

import (
	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/raster"
)

// window is the most frames that the past counts for. More would be
// quieter, but each warp softens the past a little.
const window = 7

// Average is a running Merge, in which each new frame is the reference and the last
// result is the other frame. The zero value is ready for use.
type Average struct {
	sensor      addrgen.Sensor
	past        shot
	frames      int // in the past
	sensitivity float64
	align       aligner
	merger      *merger
	warped      *raster.Image
}

// Add returns one plane of light, mosaic and all, in which 1 is full scale in f. It is valid until the next call.
func (a *Average) Add(f Frame, sensor *addrgen.Sensor) *raster.Image {
	now := load(f, sensor, f.sensitivity())
	if a.merger == nil || a.sensor != *sensor {
		*a = Average{sensor: *sensor, align: aligner{live: true}, merger: newMerger(now), warped: like(now.light, now.light.Channels)}
	} else {
		past := a.past.scaled(float32(f.sensitivity() / a.sensitivity))
		flow.Warp(a.warped, past.light, a.align.field(now, past), 1)
		past.light, past.noise = a.warped, develop.Noise{Read: now.noise.Read / float32(a.frames), Photon: now.noise.Photon / float32(a.frames)}
		a.merger.restart(now)
		a.merger.add(past)
		now.light = a.merger.result()
	}
	a.past, a.frames, a.sensitivity = now, min(a.frames+1, window), f.sensitivity()
	return interleave(now.light, sensor)
}

// scaled multiplies the shot's light, in place.
func (s shot) scaled(gain float32) shot {
	kernel.Scale(s.light.Pix, s.light.Pix, gain, 0)
	return shot{s.light, s.clip * gain, develop.Noise{Read: s.noise.Read * gain * gain, Photon: s.noise.Photon * gain * gain}}
}

// restart empties the merger, for another reference of the same size.
func (m *merger) restart(reference shot) {
	m.reference = reference
	for i := range m.sums {
		clear(m.sums[i].Pix)
		clear(m.weights[i].Pix)
	}
}
