// Package hdreval repeats the experiment behind Table 1 of Gu et al. 2010:
// single-shot HDR of grey scenes under camera shake, at many levels of noise.
package hdreval

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/metric"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

const (
	shortest = 10 * time.Millisecond
	// margin is left out of the scores: the longest rows see beyond the frame there.
	margin = 16
	// fullWell is the electrons that read as white at ISO 100. The paper does not give its camera's.
	fullWell = 50_000
)

// ratios are the exposures, in shortest ones.
var ratios = [...]time.Duration{1, 2, 8}

// Score holds each method's NRMSE under one kind of noise, as the mean over the scenes.
type Score struct {
	Noise     string     `json:"noise"`
	SubImages [3]float64 `json:"sub_images"` // short, medium and long, each divided by its exposure
	Paper     float64    `json:"paper"`
	Ours      float64    `json:"ours"`
}

// Best returns the NRMSE of the best sub-image.
func (s Score) Best() float64 { return min(s.SubImages[0], s.SubImages[1], s.SubImages[2]) }

type noiseLevel struct {
	name string
	develop.Noise
}

// noiseLevels returns the table's columns: additive noise, then photon noise.
func noiseLevels() (levels []noiseLevel) {
	for _, sigma := range [...]float32{0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05} {
		levels = append(levels, noiseLevel{fmt.Sprint("sigma ", sigma), develop.Noise{Read: sigma * sigma}})
	}
	for iso := 100; iso <= 1600; iso *= 2 {
		levels = append(levels, noiseLevel{fmt.Sprint("ISO ", iso), develop.Noise{Photon: float32(iso) / 100 / fullWell}})
	}
	return levels
}

// Table scores the methods on scenes that drift by one pixel along each axis in
// the shortest exposure, as a sensor of the given size sees them.
func Table(scenes []*raster.Image, width, height int, progress func(done float64)) ([]Score, error) {
	schedule, err := compile(width, height)
	if err != nil {
		return nil, err
	}
	levels := noiseLevels()
	scores := make([]Score, len(levels))
	share := 1 / float64(len(scenes))
	for i, picture := range scenes {
		light, truth := expose(scene.Drift(scene.Picture(picture, width, height), 1, 1, shortest), schedule)
		truth = metric.Inside(truth, margin)
		nrmse := func(m *raster.Image) float64 { return share * metric.NRMSE(metric.Inside(m, margin), truth) }
		for l, level := range levels {
			frame := recon.Frame{Raw: record(light, &schedule.Sensor, level.Noise, rand.NewPCG(uint64(i), uint64(l))), Schedule: schedule}
			score := &scores[l]
			score.Noise = level.name
			radiance := develop.Radiance(frame.Raw, schedule)
			for k := range ratios {
				score.SubImages[k] += nrmse(develop.Enlarge(radiance, raster.Mono, k, len(ratios)))
			}
			for method, sum := range map[recon.Method]*float64{recon.Paper: &score.Paper, recon.Default: &score.Ours} {
				decoded, err := recon.HDR(frame, recon.Options{Method: method})
				if err != nil {
					return nil, err
				}
				*sum += nrmse(decoded)
			}
			progress((float64(i) + float64(l+1)/float64(len(levels))) * share)
		}
	}
	return scores, nil
}

// compile returns the paper's shot on a sensor whose black level keeps noise from clipping at zero.
func compile(width, height int) (*addrgen.Schedule, error) {
	sensor := addrgen.Sensor{
		Width: width, Height: height, Bits: 16, BlackLevel: 8192, Control: addrgen.TwoPointers, Clock: 50e6,
		LineTime: 10 * time.Microsecond, ResetTime: 2 * time.Microsecond, SelectTime: 7 * time.Microsecond,
	}
	if err := sensor.Validate(); err != nil {
		return nil, err
	}
	order, err := addrgen.ParseOrder("staggered:3", sensor)
	if err != nil {
		return nil, err
	}
	return addrgen.Compile(sensor, addrgen.Shot{Order: order, Exposures: []time.Duration{ratios[0] * shortest, ratios[1] * shortest, ratios[2] * shortest}})
}

// expose returns the light that each row gathers, and the row at the mid-exposure time of the short rows around it.
func expose(s emu.Scene, schedule *addrgen.Schedule) (light, truth *raster.Image) {
	width, height := schedule.Sensor.Width, schedule.Sensor.Height
	light, truth = raster.NewImage(width, height, 1), raster.NewImage(width, height, 1)
	parallel.Rows(height, func(y int) {
		seen := make([]emu.RGB, width)
		look := func(dst []float32, from, to time.Duration) {
			s.Light(seen, 0, y, from-schedule.Middle(0), to-schedule.Middle(0))
			for x := range dst {
				dst[x] = seen[x][0]
			}
		}
		from, to := schedule.Window(y)
		look(light.Row(0, y), from, to)
		kernel.Scale(light.Row(0, y), light.Row(0, y), float32(to-from)/float32(shortest), 0)
		past := y % len(ratios)
		instant := schedule.Middle(y-past) + time.Duration(past)*schedule.Sensor.LineTime
		look(truth.Row(0, y), instant, instant)
	})
	return light, truth
}

// record adds noise to light, then clips and quantises it.
func record(light *raster.Image, sensor *addrgen.Sensor, noise develop.Noise, source rand.Source) *raster.Raw {
	raw, levels, rng := raster.NewRaw(light.Width, light.Height, sensor.Bits), develop.LevelsOf(sensor), rand.New(source)
	for i, v := range light.Pix {
		v += float32(rng.NormFloat64() * math.Sqrt(float64(noise.Variance(v))))
		raw.Pix[i] = uint16(min(max(levels.Black+v*(levels.White-levels.Black), 0), levels.White) + 0.5)
	}
	return raw
}
