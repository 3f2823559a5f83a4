// Package neural runs the two U-Nets of the learned video decoder, with
// embedded weights. scripts/videonet/layers.py defines and trains the same layers.
package neural

import "github.com/rowcam/rowcam/internal/parallel"

// Tensor is a clip of cells, each with its channels together. A border of zeros,
// one cell wide, surrounds each step, so that convolutions need no edge cases.
type Tensor struct {
	Steps, Rows, Columns, Channels int
	data                           []float32
}

// Resize gives t a shape, reusing its memory. If the shape changes, t becomes zero.
func (t *Tensor) Resize(steps, rows, columns, channels int) *Tensor {
	if t.Steps == steps && t.Rows == rows && t.Columns == columns && t.Channels == channels {
		return t
	}
	size := steps * (rows + 2) * (columns + 2) * channels
	*t = Tensor{steps, rows, columns, channels, append(t.data[:0], make([]float32, size)...)}
	return t
}

// Row returns the cells of row y at a step.
func (t *Tensor) Row(step, y int) []float32 {
	return t.data[t.offset(step, y, 0):][:t.Columns*t.Channels]
}

// Cell returns the channels of one cell.
func (t *Tensor) Cell(step, y, x int) []float32 { return t.data[t.offset(step, y, x):][:t.Channels] }

// offset locates a cell. Steps before the first and after the last are a row of the border.
func (t *Tensor) offset(step, y, x int) int {
	if step < 0 || step >= t.Steps {
		return 0
	}
	return ((step*(t.Rows+2)+y+1)*(t.Columns+2) + x + 1) * t.Channels
}

func (t *Tensor) like(other *Tensor, channels int) *Tensor {
	return t.Resize(other.Steps, other.Rows, other.Columns, channels)
}

// eachRow visits every row. The rows of a clip are spread over the cores; single
// frames are not, since several of those are worked on at once.
func (t *Tensor) eachRow(visit func(step, y int)) {
	if t.Steps == 1 {
		for y := range t.Rows {
			visit(0, y)
		}
		return
	}
	parallel.Rows(t.Steps*t.Rows, func(i int) { visit(i/t.Rows, i%t.Rows) })
}
