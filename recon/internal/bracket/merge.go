package bracket

import (
	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

const (
	bandRows = 96
	apron    = 16 // rows that the coarsest band's energy reaches
)

// merger sums the frames' differences from the reference, scale by scale.
type merger struct {
	reference     shot
	sums, weights [len(bandNoise)]*raster.Image
	scratch       [][]float32 // for each worker
}

func newMerger(reference shot) *merger {
	m := &merger{reference: reference, scratch: make([][]float32, parallel.Workers())}
	for i := range m.sums {
		m.sums[i], m.weights[i] = like(reference.light, reference.light.Channels), like(reference.light, reference.light.Channels)
	}
	return m
}

// add takes in a frame that is aligned with the reference.
func (m *merger) add(other shot) {
	reference := m.reference.light
	if other.clip > m.reference.clip {
		for i, v := range reference.Pix {
			if v >= m.reference.clip {
				reference.Pix[i] = max(v, other.light.Pix[i])
			}
		}
	}
	for c := range reference.Channels {
		parallel.Bands(reference.Height, bandRows, func(worker, from, to int) {
			if m.scratch[worker] == nil {
				m.scratch[worker] = make([]float32, 6*(bandRows+2*apron)*reference.Width)
			}
			m.addRows(other, c, from, to, m.scratch[worker])
		})
	}
}

// addRows splits some rows of one plane's difference into bands, each an octave
// coarser than the last, and adds each as far as it agrees.
func (m *merger) addRows(other shot, c, from, to int, memory []float32) {
	width, height := other.light.Width, other.light.Height
	top, bottom := max(from-apron, 0), min(to+apron, height)
	n := (bottom - top) * width
	rest, band, energy, light, usable, scratch := memory[:n], memory[n:2*n], memory[2*n:3*n], memory[3*n:4*n], memory[4*n:5*n], memory[5*n:]
	soften := func(dst, src []float32, distance int) { develop.Soften(dst, src, scratch, width, distance) }

	reference := m.reference.light.Plane(c).Pix[top*width:][:n]
	copy(rest, other.light.Plane(c).Pix[top*width:])
	kernel.DifferenceBelow(rest, usable, reference, other.clip)
	soften(light, reference, 1)

	skip, own := (from-top)*width, func(m *raster.Image) []float32 { return m.Plane(c).Pix[from*width : to*width] }
	for i, share := range bandNoise {
		copy(band, rest)
		if distance := 1 << i; i < len(bandNoise)-1 {
			soften(rest, rest, distance)
			soften(usable, usable, distance)
			kernel.AddScaled(band, rest, -1)
		}
		kernel.Multiply(energy, band, band)
		soften(energy, energy, max(1<<i/2, 1))
		soften(energy, energy, min(2<<i, 4))
		kernel.AddAgreeing(own(m.sums[i]), own(m.weights[i]), band[skip:], energy[skip:], light[skip:], usable[skip:], &kernel.Agreement{
			ReferenceRead: share * m.reference.noise.Read, ReferencePhoton: share * m.reference.noise.Photon,
			Read: share * other.noise.Read, Photon: share * other.noise.Photon,
			Slack: slack, Distrust: distrust,
		})
	}
}

// result corrects the reference by the weighted mean of the differences, its own being zero.
func (m *merger) result() *raster.Image {
	for i, sum := range m.sums {
		kernel.AddShare(m.reference.light.Pix, sum.Pix, m.weights[i].Pix)
	}
	return m.reference.light
}
