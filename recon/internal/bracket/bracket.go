// Package bracket aligns and merges ordinary frames of one scene.
//
// As in HDR+ (Hasinoff et al. 2016), one frame is the reference, and the others
// improve it only where, and at the scales at which, they agree with it to within
// their noise. So a subject that moved leaves no ghost, and a blurred frame gives
// its smooth areas but not its edges. Colours are merged before demosaicking.
package bracket

import (
	"cmp"
	"slices"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// Frame is a raw frame with one exposure.
type Frame struct {
	Raw      *raster.Raw
	Exposure time.Duration
}

func (f Frame) sensitivity() float64 {
	if f.Raw.Gain > 0 {
		return float64(f.Exposure) * f.Raw.Gain
	}
	return float64(f.Exposure)
}

// bandNoise is the share of white noise's variance in each band that merge splits off.
var bandNoise = [...]float32{0.641, 0.0745, 0.0144, 0.0071}

const (
	// slack is how many times its expected noise a difference may be. With half as much,
	// noise alone passes for ghosts, and leaves coloured specks in shadows.
	slack = 3
	// distrust weighs what lies beyond that against the frame.
	distrust = 3
)

// shot is a frame in the bracket's units, with a plane for each place in the mosaic.
type shot struct {
	light *raster.Image
	clip  float32
	noise develop.Noise
}

// Merge returns one plane of light, mosaic and all, in which 1 is full scale in the
// least sensitive frame. The first of the shortest frames is the reference.
func Merge(frames []Frame, sensor *addrgen.Sensor, live bool, progress func(done float64)) *raster.Image {
	frames = slices.Clone(frames)
	slices.SortStableFunc(frames, func(a, b Frame) int { return cmp.Compare(a.Exposure, b.Exposure) })
	least := slices.MinFunc(frames, func(a, b Frame) int { return cmp.Compare(a.sensitivity(), b.sensitivity()) }).sensitivity()

	reference := load(frames[0], sensor, least)
	m := newMerger(reference)
	align := aligner{live: live}
	warped := like(reference.light, reference.light.Channels)
	for i, f := range frames[1:] {
		other := load(f, sensor, least)
		flow.Warp(warped, other.light, align.field(reference, other), 1)
		other.light = warped
		m.add(other)
		progress(float64(i+1) / float64(len(frames)-1))
	}
	return interleave(m.result(), sensor)
}

func like(m *raster.Image, channels int) *raster.Image {
	return raster.NewImage(m.Width, m.Height, channels)
}

// load converts a frame to units in which the given sensitivity has full scale 1.
func load(f Frame, sensor *addrgen.Sensor, unit float64) shot {
	period, gain := sensor.Mosaic.Period(), float32(unit/f.sensitivity())
	noise, levels := develop.EstimateNoise(f.Raw, sensor), develop.LevelsOf(sensor)
	light := raster.NewImage((sensor.Width+period-1)/period, (sensor.Height+period-1)/period, period*period)
	rows := make([][]float32, parallel.Workers())
	parallel.Bands(light.Height*period, 16, func(worker, from, to int) {
		if rows[worker] == nil {
			rows[worker] = make([]float32, light.Width*period)
		}
		row := rows[worker]
		for y := from; y < to; y++ {
			levels.Row(row[:sensor.Width], f.Raw.Row(develop.Mirror(y, sensor.Height)), gain)
			row[len(row)-1] = row[develop.Mirror(len(row)-1, sensor.Width)]
			for phase := range period {
				out := light.Row(y%period*period+phase, y/period)
				for x := range out {
					out[x] = row[x*period+phase]
				}
			}
		}
	})
	// Interpolation mixes clipped pixels into their neighbours, hence the lower clip.
	return shot{light, 0.95 * noise.Clip() * gain, develop.Noise{Read: noise.Read * gain * gain, Photon: noise.Photon * gain}}
}

// interleave puts the planes back into one mosaic.
func interleave(planes *raster.Image, sensor *addrgen.Sensor) *raster.Image {
	kernel.Limit(planes.Pix, planes.Pix, -1, 1)
	if planes.Channels == 1 {
		return planes
	}
	light := raster.NewImage(sensor.Width, sensor.Height, 1)
	parallel.Rows(light.Height, func(y int) {
		out, colors := light.Row(0, y), [2][]float32{planes.Row(y%2*2, y/2), planes.Row(y%2*2+1, y/2)}
		for x := range out {
			out[x] = colors[x&1][x/2]
		}
	})
	return light
}
