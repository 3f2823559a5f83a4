package motioneval

import (
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/raster"
)

func flo(width, height uint32, vectors ...float32) []byte {
	data := binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32([]byte("PIEH"), width), height)
	for _, v := range vectors {
		data = binary.LittleEndian.AppendUint32(data, math.Float32bits(v))
	}
	return data
}

func TestEndPointErrorSkipsUnknownTruth(t *testing.T) {
	truth, err := parseFlo(flo(3, 1, 3, 4, 1e10, 1e10, 0, -1), 3, 1)
	if err != nil {
		t.Fatal(err)
	}
	if got := (&FlowScene{Truth: truth}).EndPointError(flow.NewField(3, 1)); got != 3 {
		t.Errorf("the error is %v, want the mean of 5 and 1", got)
	}
}

func FuzzParseFlo(f *testing.F) {
	f.Add(flo(2, 1, 1, 2, 3, 4))
	f.Add(flo(2, 1, 1, 2, 3))
	f.Add(flo(1<<31, 1<<31))
	f.Fuzz(func(t *testing.T, data []byte) {
		if _, err := parseFlo(data, 2, 1); err == nil && len(data) != 28 {
			t.Errorf("%d bytes passed for two vectors", len(data))
		}
	})
}

func TestScoreRollingCorrectsAPan(t *testing.T) {
	const span = 4
	frames := GenerateClips(2*span + 1)[1].Frames
	s, err := compile(generatedWidth, generatedHeight, "rolling")
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	for i, m := range []*raster.Image{expose(frames[:span+1], s), expose(frames[span:], s), frames[span+span/2]} {
		if err := raster.WriteImage(filepath.Join(folder, RollingFiles[i]), m); err != nil {
			t.Fatal(err)
		}
	}
	score, err := ScoreRolling(folder)
	if err != nil || min(score.Paper, score.Live, score.Best) < score.Rolling+6 {
		t.Errorf("got %+v, %v; want each method 6 dB above the uncorrected frame", score, err)
	}
	if err := os.Remove(filepath.Join(folder, RollingFiles[1])); err != nil {
		t.Fatal(err)
	}
	if _, err := ScoreRolling(folder); err == nil {
		t.Error("a scene without its second frame was scored")
	}
}
