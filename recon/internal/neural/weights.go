package neural

import (
	"bytes"
	_ "embed"
	"encoding/binary"
	"errors"
	"math"
	"sync"

	"github.com/rowcam/rowcam/internal/kernel"
)

// scripts/train_video.py writes this file. After its first line come the weights
// and then the biases of each layer: a count, a float32 scale, and that many
// int16, all little-endian.
//
//go:embed weights.bin
var embedded []byte

const signature = "rowcam video weights 1\n"

// Trained returns the network with the embedded weights.
var Trained = sync.OnceValues(func() (*Network, error) { return load(embedded) })

func load(file []byte) (*Network, error) {
	rest, ok := bytes.CutPrefix(file, []byte(signature))
	r := &weightReader{rest: rest, failed: !ok}
	n := readNetwork(r)
	if r.failed || len(r.rest) > 0 {
		return nil, errors.New("the built-in weights do not fit the video network; make them anew with scripts/train_video.py")
	}
	return n, nil
}

// weightReader makes layers. Once the file has failed it, their weights are zero.
type weightReader struct {
	rest   []byte
	failed bool
}

func (r *weightReader) numbers(count int) []float32 {
	values := make([]float32, count)
	if r.failed || len(r.rest) < 8+2*count || binary.LittleEndian.Uint32(r.rest) != uint32(count) {
		r.failed = true
		return values
	}
	scale := math.Float32frombits(binary.LittleEndian.Uint32(r.rest[4:]))
	for i := range values {
		values[i] = scale * float32(int16(binary.LittleEndian.Uint16(r.rest[8+2*i:])))
	}
	r.rest = r.rest[8+2*count:]
	return values
}

// filters reads a layer, and cuts its outputs into equal parts.
func (r *weightReader) filters(parts, taps, depth, outputs int) []kernel.Filter {
	inputs := taps * depth
	weights, biases := r.numbers(parts*outputs*inputs), r.numbers(parts*outputs)
	filters := make([]kernel.Filter, parts)
	byInput := make([]float32, inputs*outputs)
	for part := range filters {
		for i, w := range weights[part*len(byInput):][:len(byInput)] {
			byInput[i%inputs*outputs+i/inputs] = w
		}
		filters[part] = kernel.Pack(byInput, biases[part*outputs:][:outputs], depth)
	}
	return filters
}

func (r *weightReader) conv(reach span, inputs, outputs int) conv {
	taps, depth := 3, inputs
	switch reach {
	case point:
		taps = 1
	case inSpace:
		depth = 3 * inputs // neighbours in a row lie together
	}
	return conv{reach, outputs, r.filters(1, taps, depth, outputs)[0]}
}

func (r *weightReader) blocks(count, channels int, second span) blocks {
	b := make(blocks, count)
	for i := range b {
		b[i].first, b[i].second = r.conv(inSpace, channels, channels), r.conv(second, channels, channels)
		b[i].first.filter.ReLU, b[i].second.filter.Add = true, true
	}
	return b
}

func (r *weightReader) shrink(steps, inputs, outputs int) shrink {
	return shrink{steps, outputs, r.filters(1, 2*steps, 2*inputs, outputs)[0]}
}

func (r *weightReader) enlarge(steps, inputs, outputs int) enlarge {
	e := r.filters(2*steps, 1, inputs, 2*outputs)
	for i := range e {
		e[i].Add = true
	}
	return e
}
