package fusion

import (
	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/raster"
)

// A pyramid holds a grey picture at ever half the size, finest first.
type pyramid []*raster.Image

// smallest is the size at which halving stops. Going on to one pixel would keep all
// of the scene's broad contrast, and push the blend far beyond black and white.
const smallest = 8

// newPyramid returns the Gaussian pyramid of m, which becomes its first level.
func newPyramid(m *raster.Image) pyramid {
	p := pyramid{m}
	for min(m.Width, m.Height) > smallest {
		half := raster.NewImage((m.Width+1)/2, (m.Height+1)/2, 1)
		flow.Halve(half, m)
		p, m = append(p, half), half
	}
	return p
}

// split turns p, in place, into a Laplacian pyramid: each level keeps only what the next one lacks.
func (p pyramid) split() pyramid {
	for level := range len(p) - 1 {
		p.addNext(level, -1)
	}
	return p
}

// join undoes split, and returns the picture.
func (p pyramid) join() *raster.Image {
	for level := len(p) - 2; level >= 0; level-- {
		p.addNext(level, 1)
	}
	return p[0]
}

func (p pyramid) addNext(level int, sign float32) {
	enlarged := plane(p[level])
	flow.Resize(enlarged, p[level+1], 1)
	kernel.AddScaled(p[level].Pix, enlarged.Pix, sign)
}
