package motioneval

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/raster"
)

// FlowFiles name two pictures and the true flow between them, as in the Middlebury set.
var FlowFiles = [3]string{"frame10.png", "frame11.png", "flow10.flo"}

// FlowScene is two grey pictures, and the true flow from the first to the second.
type FlowScene struct {
	Name          string
	First, Second *raster.Image
	Truth         flow.Field
}

// ReadFlowScene reads the FlowFiles in a folder.
func ReadFlowScene(folder string) (*FlowScene, error) {
	pictures, err := readAlike(folder, FlowFiles[:2]...)
	if err != nil {
		return nil, err
	}
	s := &FlowScene{Name: filepath.Base(folder), First: pictures[0], Second: pictures[1]}
	path := filepath.Join(folder, FlowFiles[2])
	if s.Truth, err = s.ReadFlow(path); err != nil {
		return nil, err
	}
	if math.IsNaN(s.EndPointError(s.Truth)) {
		return nil, fmt.Errorf("%s marks every vector as unknown", path)
	}
	return s, nil
}

// GenerateFlowScene returns the studio as a camera sees it that pans, rolls and zooms.
func GenerateFlowScene() *FlowScene {
	s := &FlowScene{Name: "studio", Second: studio(scene.Studio(generatedWidth, generatedHeight), 0), Truth: flow.NewField(generatedWidth, generatedHeight)}
	for i := range s.Second.Pix {
		x, y := float32(i%generatedWidth-generatedWidth/2), float32(i/generatedWidth-generatedHeight/2)
		s.Truth.U.Pix[i], s.Truth.V.Pix[i] = 3-0.03*x+0.01*y, -1-0.03*y-0.01*x
	}
	s.First = raster.NewImage(generatedWidth, generatedHeight, 1)
	flow.Warp(s.First, s.Second, s.Truth, 1)
	return s
}

// ReadFlow reads a field of the scene's size from a .flo file.
func (s *FlowScene) ReadFlow(path string) (flow.Field, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return flow.Field{}, err
	}
	field, err := parseFlo(data, s.First.Width, s.First.Height)
	if err != nil {
		return field, fmt.Errorf("%s: %w", path, err)
	}
	return field, nil
}

// parseFlo reads Middlebury's format: "PIEH", the width and the height, then u and v
// for each pixel, all little-endian in 32 bits.
func parseFlo(data []byte, width, height int) (flow.Field, error) {
	const header = 12
	word := func(at int) uint32 { return binary.LittleEndian.Uint32(data[at:]) }
	switch {
	case len(data) < header || string(data[:4]) != "PIEH":
		return flow.Field{}, errors.New("this is no .flo file, which starts with PIEH")
	case word(4) != uint32(width) || word(8) != uint32(height):
		return flow.Field{}, fmt.Errorf("the flow is %dx%d, but the pictures are %dx%d", word(4), word(8), width, height)
	case len(data)-header != 8*width*height:
		return flow.Field{}, fmt.Errorf("it has %d bytes of vectors, but its size calls for %d", len(data)-header, 8*width*height)
	}
	field := flow.NewField(width, height)
	for i := range field.U.Pix {
		field.U.Pix[i], field.V.Pix[i] = math.Float32frombits(word(header+8*i)), math.Float32frombits(word(header+8*i+4))
	}
	return field, nil
}

// EndPointError returns the mean distance, in pixels, from a field's vectors to the true
// ones. Where the truth is unknown nothing counts; where the field is, it counts as no motion.
func (s *FlowScene) EndPointError(f flow.Field) float64 {
	vector := func(f flow.Field, i int) (u, v float64, known bool) {
		const unknown = 1e9 // the format's mark
		if u, v = float64(f.U.Pix[i]), float64(f.V.Pix[i]); math.Abs(u) < unknown && math.Abs(v) < unknown {
			return u, v, true
		}
		return 0, 0, false
	}
	var sum, count float64
	for i := range f.U.Pix {
		if trueU, trueV, known := vector(s.Truth, i); known {
			u, v, _ := vector(f, i)
			sum += math.Hypot(u-trueU, v-trueV)
			count++
		}
	}
	return sum / count
}
