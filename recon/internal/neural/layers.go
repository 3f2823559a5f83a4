package neural

import "github.com/rowcam/rowcam/internal/kernel"

// span says which cells a convolution reaches.
type span uint8

const (
	point   span = iota // one
	inSpace             // 3×3 of one step
	inTime              // one place in 3 steps
)

type conv struct {
	span    span
	outputs int
	filter  kernel.Filter
}

func (c *conv) apply(dst, src *Tensor) *Tensor {
	dst.like(src, c.outputs).eachRow(func(step, y int) {
		var taps [3]int
		for i := range taps {
			switch c.span {
			case point:
				taps[i] = src.offset(step, y, 0)
			case inSpace:
				taps[i] = src.offset(step, y+i-1, -1)
			case inTime:
				taps[i] = src.offset(step+i-1, y, 0)
			}
		}
		kernel.Convolve(dst.Row(step, y), src.data, &c.filter, taps[:], src.Channels, src.Columns)
	})
	return dst
}

// blocks are residual: each adds a convolution of a rectified convolution to its input.
type blocks []struct{ first, second conv }

func (b blocks) apply(x, hidden *Tensor) *Tensor {
	for i := range b {
		b[i].second.apply(x, b[i].first.apply(hidden, x))
	}
	return x
}

// shrink makes one cell of each steps×2×2.
type shrink struct {
	steps, outputs int
	filter         kernel.Filter
}

func (s *shrink) apply(dst, src *Tensor) *Tensor {
	dst.Resize(src.Steps/s.steps, src.Rows/2, src.Columns/2, s.outputs).eachRow(func(step, y int) {
		var taps [4]int
		for i := range 2 * s.steps {
			taps[i] = src.offset(step*s.steps+i/2, 2*y+i%2, 0)
		}
		kernel.Convolve(dst.Row(step, y), src.data, &s.filter, taps[:], 2*src.Channels, dst.Columns)
	})
	return dst
}

// enlarge adds each cell to the steps×2×2 that shrink made it of. It has a filter for each of their rows.
type enlarge []kernel.Filter

func (e enlarge) apply(dst, src *Tensor) *Tensor {
	steps := len(e) / 2
	dst.eachRow(func(step, y int) {
		tap := [1]int{src.offset(step/steps, y/2, 0)}
		kernel.Convolve(dst.Row(step, y), src.data, &e[step%steps*2+y%2], tap[:], src.Channels, src.Columns)
	})
	return dst
}
