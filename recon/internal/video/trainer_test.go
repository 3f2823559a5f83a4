package video

import (
	"encoding/binary"
	"os"
	"testing"

	"github.com/rowcam/rowcam/recon/internal/neural"
)

func trained(t testing.TB) *neural.Network {
	t.Helper()
	net, err := neural.Trained()
	if err != nil {
		t.Fatal(err)
	}
	return net
}

// scripts/train_video.py writes the case along with the weights.
func TestInferenceMatchesTheTrainer(t *testing.T) {
	const width, height = 48, 32
	var stored struct {
		Light, Times [width * height]float32
		Instants     [3]float32
		Frames       [3][width * height]float32
	}
	file, err := os.ReadFile("testdata/trainer.bin")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := binary.Decode(file, binary.LittleEndian, &stored); err != nil {
		t.Fatal(err)
	}
	snapshot := &tile{net: trained(t), width: width, height: height, light: stored.Light[:], times: stored.Times[:]}
	snapshot.track()
	var p painter
	for f, when := range stored.Instants {
		var worst, moved float32
		for i, got := range p.paint(snapshot, when) {
			worst, moved = max(worst, abs(got-stored.Frames[f][i])), max(moved, abs(stored.Frames[f][i]-stored.Light[i]))
		}
		if agrees := worst < 2e-5 && moved > 0.05; !agrees {
			t.Errorf("at step %v, Go is up to %g from the trainer, whose frame is up to %g from the snapshot", when, worst, moved)
		}
	}
}
