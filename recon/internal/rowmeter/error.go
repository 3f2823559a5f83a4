package rowmeter

import (
	"math"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

const (
	// Light and exposures are counted in steps of a quarter stop.
	step = math.Ln2 / 4
	// bins of the histogram lie below full scale; bin b is b+½ steps down.
	bins = 64
	// reach is the most steps that an exposure moves in one shot, either way.
	reach   = 20
	choices = 2*reach + 1
	// shadow is the share of the scene's mean light below which the tone curve is linear.
	shadow = 1.0 / 400
	// patience is the share of its error that a row puts up with before it changes its exposure.
	patience = 0.12
	// blurCost prices a longer exposure, so that it has to buy something.
	blurCost = 1e-6
	// mostColumns bounds the pixels counted in each row.
	mostColumns = 1024
)

// line is a row, or a pair of rows under a mosaic.
type line struct {
	exposure  float64       // in nanoseconds
	histogram [bins]float64 // shares of the line's pixels
	clipped   float64
	mean      float64
}

// LeastError returns the exposure of each row that minimises the expected
// squared error after a logarithmic tone curve: noise if it is too short,
// clipping if it is too long.
func LeastError(raw *raster.Raw, s *addrgen.Schedule) []time.Duration {
	noise, period := develop.EstimateNoise(raw, &s.Sensor), s.Sensor.Mosaic.Period()
	lines := make([]line, (raw.Height+period-1)/period)
	parallel.Rows(len(lines), func(i int) {
		lines[i] = count(raw.Pix[i*period*raw.Width:min((i+1)*period, raw.Height)*raw.Width], develop.LevelsOf(&s.Sensor), noise.Clip())
		lines[i].exposure = float64(s.Exposure(i * period))
	})
	var brightness float64 // mean light per nanosecond
	for _, l := range lines {
		brightness += max(l.mean, 0) / l.exposure / float64(len(lines))
	}

	errors := make([][choices]float64, len(lines))
	parallel.Rows(len(lines), func(i int) {
		errors[i] = lines[i].expectedErrors(noise, shadow*brightness*lines[i].exposure, tail(lines, i))
	})

	exposures := make([]time.Duration, raw.Height)
	parallel.Rows(len(lines), func(i int) {
		exposure := limit(lines[i].exposure*math.Exp(step*float64(choose(lines, errors, i))), &s.Sensor)
		for y := i * period; y < min((i+1)*period, raw.Height); y++ {
			exposures[y] = exposure
		}
	})
	return exposures
}

func count(pixels []uint16, levels develop.Levels, clip float32) line {
	var l line
	stride := len(pixels)/mostColumns | 1 // odd, to meet every colour of a mosaic
	share := 1 / float64((len(pixels)+stride-1)/stride)
	for x := 0; x < len(pixels); x += stride {
		v := (float32(pixels[x]) - levels.Black) / (levels.White - levels.Black)
		l.mean += share * float64(v)
		if v >= clip {
			l.clipped += share
		} else {
			l.histogram[min(int(-math.Log(float64(max(v, 1e-9)))/step), bins-1)] += share
		}
	}
	return l
}

// tail guesses the mean of ln(light) among a line's clipped pixels. They are
// the tail of a histogram: the more of them there are beside those in the last
// stop below white, the farther it runs.
func tail(lines []line, i int) float64 {
	var clipped, below float64
	for _, l := range lines[max(i-4, 0):min(i+5, len(lines))] {
		clipped += l.clipped
		below += l.histogram[0] + l.histogram[1] + l.histogram[2] + l.histogram[3]
	}
	return 0.15 + 0.45*clipped/(clipped+below+1e-9)
}

// expectedErrors returns the line's error for each change of exposure. The tone
// curve is ln(light + toe), and clipped pixels lie above white by an exponential
// distribution of ln(light) with mean tail.
func (l *line) expectedErrors(noise develop.Noise, toe, tail float64) (errors [choices]float64) {
	read, photon := float64(noise.Read), float64(noise.Photon)
	// Pixels lost in the preview's noise are not known to be darker than it.
	toe = max(toe, math.Sqrt(read)/4)
	for k := range errors {
		change := step * float64(k-reach)
		gain := math.Exp(change)
		noisy := func(light float64) float64 {
			slope := 1 / (gain * (light + toe))
			variance := (read + photon*min(gain*light, 1)) * slope * slope
			return variance / (1 + variance/4)
		}
		// A pixel pushed past white costs what it will seem to cost in the next
		// preview. Otherwise a closed loop would push it over and pull it back for ever.
		lost := func(excess float64) float64 { return excess * (excess + 2*tail) }

		light := math.Exp(-step / 2)
		for b, share := range &l.histogram {
			if share > 0 {
				errors[k] += share * (noisy(light) + lost(max(0, change-step*float64(b))))
			}
			light *= math.Exp(-step)
		}
		beyond := 2 * tail * tail * math.Exp(min(change, 0)/tail)
		errors[k] += l.clipped*(noisy(math.Exp(tail))+beyond+lost(max(change, 0))) + blurCost*change
	}
	return errors
}

// choose returns the steps by which line i should change. Its neighbours have a
// say, since the scene will have moved a little, and since a lone row of
// different noise shows as a streak.
func choose(lines []line, errors [][choices]float64, i int) int {
	var total [choices]float64
	for j := max(i-2, 0); j < min(i+3, len(lines)); j++ {
		weight := 1 / float64(int(1)<<(2*max(i-j, j-i)))
		offset := int(math.Round(math.Log(lines[i].exposure/lines[j].exposure) / step))
		for k := range total {
			total[k] += weight * errors[j][min(max(k+offset, 0), choices-1)]
		}
	}
	best := reach
	for k, sum := range total {
		if sum < total[best] {
			best = k
		}
	}
	if total[best] > (1-patience)*total[reach] {
		return 0
	}
	return best - reach
}
