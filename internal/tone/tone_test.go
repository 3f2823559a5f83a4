package tone

import (
	"image"
	"image/color"
	"math"
	"testing"

	"github.com/rowcam/rowcam/raster"
)

func paint(width, height, channels int, light func(c, x, y int) float32) *raster.Image {
	m := raster.NewImage(width, height, channels)
	for i := range m.Pix {
		m.Pix[i] = light(i/(width*height), i%width, i/width%height)
	}
	return m
}

// window is a textured room beside a view that is a thousand times as bright.
func window(width int, scale float32) *raster.Image {
	return paint(width, 64, 1, func(_, x, y int) float32 {
		light := scale * (1 + 0.2*float32(y/4%2))
		if x < width/2 {
			return light / 1000
		}
		return light
	})
}

func TestSRGBGivesBackEveryCode(t *testing.T) {
	m := paint(256, 1, 1, func(_, x, _ int) float32 {
		if x <= 10 {
			return float32(x) / 255 / 12.92
		}
		return float32(math.Pow((float64(x)/255+0.055)/1.055, 2.4))
	})
	for want, got := range SRGB(m).(*image.Gray).Pix {
		if int(got) != want {
			t.Errorf("code %d comes back as %d", want, got)
		}
	}
}

func TestStillShowsBothSidesOfAWindowWithoutHalo(t *testing.T) {
	for _, width := range []int{256, 2*guideSize + 100} {
		p := Still(window(width, 1)).(*image.Gray)
		code := func(x, y int) int { return int(p.GrayAt(x, y).Y) }
		for _, side := range [][2]int{{0, width/2 - 1}, {width - 1, width / 2}} {
			far, near := side[0], side[1]
			if dark, light := code(far, 33), code(far, 37); dark < 25 || light > 252 || light-dark < 2 {
				t.Errorf("width %d: the texture at column %d shows as %d and %d", width, far, dark, light)
			}
			if halo := code(near, 33) - code(far, 33); max(halo, -halo) > 12 {
				t.Errorf("width %d: column %d, beside the edge, is off by %d codes", width, near, halo)
			}
		}
	}
}

func TestStillIgnoresScale(t *testing.T) {
	want := Still(window(128, 1)).(*image.Gray)
	for _, scale := range []float32{1e-6, 3e5} {
		for i, got := range Still(window(128, scale)).(*image.Gray).Pix {
			if d := int(got) - int(want.Pix[i]); d < -1 || d > 1 {
				t.Fatalf("at scale %g pixel %d is %d, not %d", scale, i, got, want.Pix[i])
			}
		}
	}
}

func TestStillKeepsHue(t *testing.T) {
	m := paint(200, 8, 3, func(c, x, _ int) float32 { return [3]float32{1, 0.5, 0.1}[c] * exp2(float32(x)/20) })
	p := Still(m).(*image.RGBA)
	linear := func(code uint8) float64 { return math.Pow((float64(code)/255+0.055)/1.055, 2.4) }
	for x := 60; x < 200; x++ {
		c := p.RGBAAt(x, 4)
		if hue := (linear(c.G) - linear(c.B)) / (linear(c.R) - linear(c.B)); math.Abs(hue-0.4/0.9) > 0.03 {
			t.Fatalf("orange has turned to %v at column %d", c, x)
		}
	}
}

func TestOddPicturesAreShown(t *testing.T) {
	wild := []float32{float32(math.NaN()), float32(math.Inf(-1)), -1, 0, float32(math.Inf(1)), 1e-40, 3e38, 1}
	for _, size := range [][2]int{{0, 0}, {1, 1}, {1, 9}, {9, 1}, {8, 3}, {3000, 1}} {
		for channels := 1; channels <= 3; channels += 2 {
			m := paint(size[0], size[1], channels, func(_, x, y int) float32 { return wild[(x+y)%len(wild)] })
			for name, p := range map[string]image.Image{"Still": Still(m), "SRGB": SRGB(m), "Stream": Stream(nil, m)} {
				if p.Bounds().Size() != image.Pt(size[0], size[1]) {
					t.Fatalf("%s made %v of %v", name, p.Bounds(), size)
				}
				if size[0] < 5 {
					continue
				}
				grey := func(x int) uint8 { return color.GrayModel.Convert(p.At(x, 0)).(color.Gray).Y }
				if grey(0) != 0 || grey(2) != 0 || grey(4) < 128 {
					t.Errorf("%s of %v shows NaN as %d, −1 as %d and infinity as %d", name, size, grey(0), grey(2), grey(4))
				}
			}
		}
	}
}

func TestStreamEncodesColourAsJPEGDoes(t *testing.T) {
	m := paint(125, 1, 3, func(c, x, _ int) float32 { return [5]float32{0, 0.01, 0.1, 0.5, 1}[x/[3]int{1, 5, 25}[c]%5] })
	first := Stream(nil, m)
	p := Stream(first, m).(*image.YCbCr)
	if p != first {
		t.Error("the canvas was not reused")
	}
	var codes [3][]uint8
	for c := range codes {
		codes[c] = Stream(nil, m.Plane(c)).(*image.Gray).Pix
	}
	for x := range m.Width {
		y, cb, cr := color.RGBToYCbCr(codes[0][x], codes[1][x], codes[2][x])
		for _, d := range []int{int(y) - int(p.Y[x]), int(cb) - int(p.Cb[x]), int(cr) - int(p.Cr[x])} {
			if d < -1 || d > 1 {
				t.Fatalf("pixel %d is %v, want %d %d %d", x, p.YCbCrAt(x, 0), y, cb, cr)
			}
		}
	}
}
