package bracket

import (
	"math"

	"github.com/rowcam/rowcam/raster"
)

const (
	blockSize = 8
	blockStep = 4
)

// A block is a square of one plane, or of a mosaic's four, in an orthonormal basis:
// cosines across and down, and the sums and differences of the planes.
type block [4]square

type square [blockSize * blockSize]float32

// cosines holds the basis by rows, and inverse by columns. Taper fades a block towards its edges.
var cosines, inverse, taper = func() (cosines, inverse, taper square) {
	for k := range blockSize {
		for i := range blockSize {
			v := float32(math.Sqrt(min(float64(k+1), 2)/blockSize) * math.Cos(math.Pi*float64(k)*(float64(i)+0.5)/blockSize))
			cosines[k*blockSize+i], inverse[i*blockSize+k] = v, v
			taper[k*blockSize+i] = float32(math.Sin(math.Pi*(float64(k)+0.5)/blockSize) * math.Sin(math.Pi*(float64(i)+0.5)/blockSize))
		}
	}
	return cosines, inverse, taper
}()

// take transforms the pixels whose corner is (x, y), and returns their mean. Edges are mirrored.
func (b *block) take(m *raster.Image, x, y int) (mean float32) {
	var columns [blockSize]int
	for i := range columns {
		columns[i] = reflect(x+i, m.Width)
	}
	for c := range m.Channels {
		for j := range blockSize {
			row := m.Row(c, reflect(y+j, m.Height))
			for i, column := range columns {
				b[c][j*blockSize+i] = row[column]
			}
		}
		b[c].transform(&cosines)
		mean += b[c][0] / float32(blockSize*m.Channels)
	}
	b.mixPlanes(m.Channels)
	return mean
}

// addTo turns b back into pixels, and adds those within the picture to sum, and their weights to total.
func (b *block) addTo(sum, total *raster.Image, x, y int, weight float32) {
	b.mixPlanes(sum.Channels)
	for c := range sum.Channels {
		b[c].transform(&inverse)
	}
	for j := max(0, -y); j < min(blockSize, sum.Height-y); j++ {
		for i := max(0, -x); i < min(blockSize, sum.Width-x); i++ {
			at, w := (y+j)*sum.Width+x+i, weight*taper[j*blockSize+i]
			total.Pix[at] += w
			for c := range sum.Channels {
				sum.Pix[c*len(total.Pix)+at] += w * b[c][j*blockSize+i]
			}
		}
	}
}

// mixPlanes is Hadamard's transform, which is its own inverse. It gathers the detail that colours share into one plane.
func (b *block) mixPlanes(planes int) {
	if planes == 1 {
		return
	}
	for i := range b[0] {
		p, q, r, s := b[0][i]+b[1][i], b[0][i]-b[1][i], b[2][i]+b[3][i], b[2][i]-b[3][i]
		b[0][i], b[1][i], b[2][i], b[3][i] = (p+r)/2, (q+s)/2, (p-r)/2, (q-s)/2
	}
}

// transform applies a basis along the rows, and then down the columns.
func (s *square) transform(basis *square) {
	for range 2 {
		in := *s
		for j := range blockSize {
			v := (*[blockSize]float32)(in[j*blockSize:])
			for k := range blockSize {
				w := (*[blockSize]float32)(basis[k*blockSize:])
				s[k*blockSize+j] = v[0]*w[0] + v[1]*w[1] + v[2]*w[2] + v[3]*w[3] + (v[4]*w[4] + v[5]*w[5] + v[6]*w[6] + v[7]*w[7])
			}
		}
	}
}

func reflect(i, n int) int { return min(max(i, -1-i, 0), max(2*n-1-i, 0), n-1) }
