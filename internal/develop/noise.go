package develop

import (
	"cmp"
	"math"
	"slices"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/raster"
)

// Noise is a sensor's noise as a variance, in shares of full scale squared.
type Noise struct {
	Read   float32 // the variance in the dark
	Photon float32 // what full scale adds to it: one over the full well, in electrons
}

// Variance returns the variance of a pixel that holds the given share of full scale.
func (n Noise) Variance(light float32) float32 { return n.Read + n.Photon*max(light, 0) }

// Clip returns the share of full scale above which a pixel may have saturated.
func (n Noise) Clip() float32 {
	return max(0.8, 0.995-float32(math.Sqrt(float64(n.Variance(1)))))
}

const (
	runLength = 16 // samples of one colour in a row
	runDetail = 9  // frequencies below this show the scene; the rest measure noise
	mostRuns  = 12000
	runLevels = 12
)

// run summarises a few neighbouring samples.
type run struct{ mean, detail, noise float32 }

// EstimateNoise measures the noise of a frame from the frame alone. It looks only
// along rows, so their exposures may differ. As in Ponomarenko et al. 2007, low
// frequencies pick the flat places and high ones measure them, which keeps the
// choice from biasing the measure. The result is never below quantisation noise.
func EstimateNoise(raw *raster.Raw, s *addrgen.Sensor) Noise {
	levels := LevelsOf(s)
	step := 1 / (levels.White - levels.Black)
	runs := sampleRuns(raw, levels, s.Mosaic.Period())
	slices.SortFunc(runs, func(a, b run) int { return cmp.Compare(a.mean, b.mean) })

	var points []run
	for group := range slices.Chunk(runs, max(len(runs)/runLevels+1, 40)) {
		slices.SortFunc(group, func(a, b run) int { return cmp.Compare(a.detail, b.detail) })
		flat := group[:min(len(group), max(len(group)/12, 10))]
		var point run
		for _, r := range flat {
			point.mean += max(r.mean, 0) / float32(len(flat))
			point.noise += r.noise / float32(len(flat))
		}
		point.noise = max(point.noise, step*step/12)
		points = append(points, point)
	}
	noise := fitNoise(points)
	noise.Read = max(noise.Read, step*step/12)
	return noise
}

// sampleRuns takes the cosine transform of unclipped runs spread over the frame.
func sampleRuns(raw *raster.Raw, levels Levels, period int) []run {
	var basis [runLength][runLength]float32
	for k := range basis {
		for i := range basis[k] {
			basis[k][i] = float32(math.Sqrt(2.0/runLength) * math.Cos(math.Pi*float64(k)*(float64(i)+0.5)/runLength))
		}
	}
	perRow := raw.Width / (runLength * period) * period
	total := perRow * raw.Height
	runs := make([]run, 0, min(total, mostRuns))
	for n := range cap(runs) {
		at := int(int64(n) * int64(total) / int64(cap(runs)))
		column := at % perRow
		row := raw.Row(at / perRow)[column/period*period*runLength+column%period:]
		var samples [runLength]float32
		var r run
		clipped := false
		for i := range samples {
			count := float32(row[i*period])
			clipped = clipped || count >= levels.White
			samples[i] = (count - levels.Black) / (levels.White - levels.Black)
			r.mean += samples[i] / runLength
		}
		if clipped || r.mean > 0.9 {
			continue
		}
		for k := 1; k < runLength; k++ {
			var c float32
			for i, v := range &samples {
				c += v * basis[k][i]
			}
			if k < runDetail {
				r.detail += c * c
			} else {
				r.noise += c * c / (runLength - runDetail)
			}
		}
		runs = append(runs, r)
	}
	return runs
}

// fitNoise fits a line to variances. Texture only ever adds to them, so points
// above the line lose their say.
func fitNoise(points []run) Noise {
	var fit Noise
	for pass := range 8 {
		var w, wx, wy, wxx, wxy float64
		for _, p := range points {
			x, y := float64(p.mean), float64(p.noise)
			weight := 1 / (y * y)
			if pass > 0 {
				excess := max(0, y/float64(fit.Variance(p.mean))-1) / 0.25
				weight /= 1 + excess*excess
			}
			w, wx, wy, wxx, wxy = w+weight, wx+weight*x, wy+weight*y, wxx+weight*x*x, wxy+weight*x*y
		}
		if w == 0 {
			break
		}
		// The small ridge settles the slope at zero when all points share one level.
		slope := max(0, (w*wxy-wx*wy)/(w*wxx-wx*wx+1e-4*w*wxx+1e-12*w*w))
		if wx > 0 {
			slope = min(slope, 0.99*wy/wx)
		}
		fit = Noise{Read: float32((wy - slope*wx) / w), Photon: float32(slope)}
	}
	return fit
}
