package rowmeter

import (
	"math"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// The constants of Gu et al. 2010, 5.1. Intensities run from 0 to 255.
const (
	overshoot   = 4    // s: how far above white a saturated pixel is taken to be
	darkWeight  = 0.2  // λd
	goodWeight  = 0.05 // λg
	widestRatio = 10   // the exposure changes by at most this, either way
	fuzzySteps  = 20   // factors tried on each side of 1
)

func saturated(i float64) float64 { return 1 / (1 + math.Exp(245-i)) }

func dark(i float64) float64 { return 1 / (1 + math.Exp(i-10)) }

// good is the paper's μg with the 100 inside the power, where its Figure 7b needs it.
func good(i float64) float64 { return 1 / (1 + math.Pow(math.Abs(i-128)/100, 60)) }

// merit is Eq. 6 with the signs that its text describes; as printed, it rewards saturation.
func merit(i float64) float64 { return -saturated(i) - darkWeight*dark(i) + goodWeight*good(i) }

// Fuzzy returns the exposure of each row by Eq. 5. Of equally good factors it takes the nearest to 1.
func Fuzzy(raw *raster.Raw, s *addrgen.Schedule) []time.Duration {
	var factors [2*fuzzySteps + 1]float64
	var merits [len(factors)][256]float64
	for k := range factors {
		away := (k + 1) / 2 * (1 - k%2*2) // 0, −1, 1, −2, 2, …
		factors[k] = math.Pow(widestRatio, float64(away)/fuzzySteps)
		for i := range merits[k] {
			radiance := float64(i) * (1 + overshoot*saturated(float64(i)))
			merits[k][i] = merit(radiance * factors[k])
		}
	}

	levels, period := develop.LevelsOf(&s.Sensor), s.Sensor.Mosaic.Period()
	exposures := make([]time.Duration, raw.Height)
	parallel.Bands(raw.Height, period, func(_, from, to int) {
		var histogram [256]float64
		for _, count := range raw.Pix[from*raw.Width : to*raw.Width] {
			i := 255 * (float32(count) - levels.Black) / (levels.White - levels.Black)
			histogram[int(min(max(i, 0), 255)+0.5)]++
		}
		best, bestSum := 0, math.Inf(-1)
		for k := range merits {
			var sum float64
			for i, n := range &histogram {
				sum += n * merits[k][i]
			}
			if sum > bestSum+1e-6 {
				best, bestSum = k, sum
			}
		}
		for y := from; y < to; y++ {
			exposures[y] = limit(float64(s.Exposure(from))*factors[best], &s.Sensor)
		}
	})
	return exposures
}
