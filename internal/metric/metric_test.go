package metric

import (
	"math"
	"slices"
	"testing"

	"github.com/rowcam/rowcam/raster"
)

func flat(v float32) *raster.Image {
	return &raster.Image{Pix: slices.Repeat([]float32{v}, 20*14), Width: 20, Height: 14, Channels: 1}
}

func TestKnownScores(t *testing.T) {
	stripes, inverse := flat(0), flat(0)
	for i := range stripes.Pix {
		stripes.Pix[i], inverse.Pix[i] = float32(i%2)/2, float32(1-i%2)/2
	}
	for name, c := range map[string][2]float64{
		"PSNR":             {PSNR(flat(0.6), flat(0.5)), 20},
		"PSNR clips":       {PSNR(flat(7), flat(1)), 100},
		"tone-mapped PSNR": {ToneMappedPSNR(flat(0), flat(1.0/Mu)), -20 * math.Log10(math.Ln2/math.Log(Mu+1))},
		"NRMSE":            {NRMSE(flat(0.25), stripes), 0.5},
		"SSIM of equals":   {SSIM(stripes, stripes), 1},
		"SSIM of levels":   {SSIM(flat(0.25), flat(0.5)), (0.25 + 1e-4) / (0.3125 + 1e-4)},
		"SSIM of opposite": {SSIM(stripes, inverse), (-0.125 + 9e-4) / (0.125 + 9e-4)},
	} {
		if math.Abs(c[0]-c[1]) > 1e-3 {
			t.Errorf("%s: got %v, want %v", name, c[0], c[1])
		}
	}
}

func TestInsideLeavesSomething(t *testing.T) {
	picture := &raster.Image{Pix: []float32{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}, Width: 4, Height: 3, Channels: 1}
	if got := Inside(picture, 16); !slices.Equal(got.Pix, []float32{6, 7}) {
		t.Errorf("got %v", got.Pix)
	}
}
