package metric

import (
	"math"

	"github.com/rowcam/rowcam/raster"
)

// moments holds weighted sums of a, b, a², b² and ab.
type moments [5]float64

// SSIM returns the mean structural similarity of values clipped to 0..1, with the
// constants and the 11×11 Gaussian window of Wang et al. 2004.
func SSIM(picture, truth *raster.Image) float64 {
	const c1, c2 = 0.01 * 0.01, 0.03 * 0.03
	window := gaussian(min(5, (truth.Width-1)/2, (truth.Height-1)/2), 1.5)
	columns := make([]moments, truth.Width)
	var sum, count float64
	for c := range truth.Channels {
		for y := range truth.Height - len(window) + 1 {
			clear(columns)
			for k, w := range window {
				rowA, rowB := picture.Row(c, y+k), truth.Row(c, y+k)
				for x := range columns {
					a, b := clip(float64(rowA[x])), clip(float64(rowB[x]))
					columns[x].add(w, &moments{a, b, a * a, b * b, a * b})
				}
			}
			for x := range truth.Width - len(window) + 1 {
				var m moments
				for k, w := range window {
					m.add(w, &columns[x+k])
				}
				product, squares := m[0]*m[1], m[0]*m[0]+m[1]*m[1]
				sum += (2*product + c1) * (2*(m[4]-product) + c2) / ((squares + c1) * (m[2] + m[3] - squares + c2))
				count++
			}
		}
	}
	return sum / count
}

func (m *moments) add(weight float64, other *moments) {
	for i, v := range other {
		m[i] += weight * v
	}
}

func gaussian(radius int, sigma float64) []float64 {
	window := make([]float64, 2*radius+1)
	var total float64
	for i := range window {
		d := float64(i-radius) / sigma
		window[i] = math.Exp(-d * d / 2)
		total += window[i]
	}
	for i := range window {
		window[i] /= total
	}
	return window
}
