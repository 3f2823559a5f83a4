package hdr

import (
	"cmp"
	"errors"
	"image"
	"math"
	"slices"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// exposure is one of the paper's sub-images I₁, I₂ and I₃, at full size.
type exposure struct {
	light *raster.Image // shares of full scale, in colour under a mosaic
	gain  float32
	window
}

// Paper is the method of Gu et al. 2010, 5.2, for two or more exposures that repeat
// down the rows. The paper is silent on two things. Clipped pixels are filled from
// the next shorter exposure. The deblurring, which it leaves to a denoising prior,
// is this package's.
func Paper(raw *raster.Raw, s *addrgen.Schedule, progress func(done float64)) (*raster.Image, error) {
	f := newFrame(raw, s)
	exposures, err := f.enlarge()
	if err != nil {
		return nil, err
	}
	v := meanFlow(exposures[0], exposures[1])

	// Eq. 8: the mean of I₁ and of the deblurred sums I₁⊕I₂, I₁⊕I₂⊕I₃, …
	first := exposures[0]
	picture := scaled(first.light, 1/first.gain)
	sum, total, shorter := first.light, first.gain, scaled(first.light, 1/first.gain)
	windows := []window{first.centred()}
	for i, e := range exposures[1:] {
		aligned := shifted(e.light, v.times(e.middle()))
		for p, light := range aligned.Pix {
			if light >= f.noise.Clip()*0.9 { // enlarging spreads clipped samples over their neighbours
				aligned.Pix[p] = max(light, shorter.Pix[p]*e.gain)
			}
		}
		kernel.Scale(shorter.Pix, aligned.Pix, 1/e.gain, 0)
		kernel.AddScaled(sum.Pix, aligned.Pix, 1)
		total, windows = total+e.gain, append(windows, e.centred())
		sharp := f.deblur(sum, total, windows, v, func(done float64) {
			progress((float64(i) + done) / float64(len(exposures)-1))
		})
		kernel.AddScaled(picture.Pix, sharp.Pix, 1)
	}
	kernel.Scale(picture.Pix, picture.Pix, 1/float32(len(exposures)), 0)
	return picture, nil
}

func (w window) centred() window { return window{w.from - w.middle(), w.to - w.middle()} }

// enlarge returns the sub-images, shortest first, enlarged by cubic interpolation.
func (f *frame) enlarge() ([]exposure, error) {
	period, height := f.mosaic.Period(), len(f.rows)
	count := f.repeat()
	if count == 0 {
		return nil, errors.New("the paper's method needs 2 to 8 different exposures that repeat down the rows, such as 1ms,2ms,8ms; the default method takes any pattern")
	}
	spacing := count * period
	exposures := make([]exposure, count)
	for k := range exposures {
		plane := develop.Enlarge(f.light, f.mosaic, k, count)
		r := f.rows[k*period+(height/spacing-1)/2*spacing]
		exposures[k] = exposure{develop.Demosaic(plane, f.mosaic), r.gain, r.windows[0]}
	}
	slices.SortFunc(exposures, func(a, b exposure) int { return cmp.Compare(a.gain, b.gain) })
	return exposures, nil
}

// repeat returns the number of exposures, all different, that repeat down the rows; or 0.
func (f *frame) repeat() int {
	period := f.mosaic.Period()
	alike := func(a, b row) bool { return max(a.gain, b.gain) < Distinct*min(a.gain, b.gain) }
	count := 1
	for count*period < len(f.rows) && !slices.ContainsFunc(f.rows[:count*period], func(r row) bool { return alike(r, f.rows[count*period]) }) {
		count++
	}
	if count < 2 || count > 8 || count*period > len(f.rows) {
		return 0
	}
	for y, r := range f.rows {
		if !alike(r, f.rows[y%(count*period)]) {
			return 0
		}
	}
	return count
}

// meanFlow is Eq. 7. I₂ − I₁ is what the longer exposure saw while the shorter was closed.
func meanFlow(short, long exposure) velocity {
	extra := long.gain - short.gain
	lag := (float64(long.gain)*long.middle()-float64(short.gain)*short.middle())/float64(extra) - short.middle()
	if math.Abs(lag) < 0.05 {
		return velocity{}
	}
	green := short.light.Channels / 2
	a, b := scaled(short.light.Plane(green), 1), scaled(long.light.Plane(green), 1)
	clipped, scratch := make([]float32, len(a.Pix)), make([]float32, len(a.Pix))
	for i, light := range a.Pix {
		if b.Pix[i] > 0.9 {
			clipped[i] = 1
		}
		a.Pix[i], b.Pix[i] = light/short.gain, (b.Pix[i]-light)/extra
	}
	// I₁'s noise and aliasing are in both pictures with opposite signs, and would push them apart.
	for _, plane := range [...][]float32{a.Pix, b.Pix, clipped} {
		soften(plane, scratch, a.Width, 1, 2, 3)
	}
	return commonShift(a, b, clipped).times(1 / lag)
}

// commonShift returns the mean of the Lucas-Kanade flow from a to b, each place counting
// by its slope squared. A plain mean would be ruled by flat places, whose flow is noise.
func commonShift(a, b *raster.Image, clipped []float32) (shift velocity) {
	const steps, border = 5, 8
	for range steps {
		moved, sum := shifted(b, shift), normal{xx: 1e-6, yy: 1e-6}
		for y := border; y < a.Height-border; y++ {
			for i := y*a.Width + border; i < (y+1)*a.Width-border; i++ {
				if clipped[i] > 0 {
					continue
				}
				slope := func(step int) float64 {
					return float64(a.Pix[i+step]+moved.Pix[i+step]-a.Pix[i-step]-moved.Pix[i-step]) / 4
				}
				gx, gy, d := slope(1), slope(a.Width), float64(a.Pix[i]-moved.Pix[i])
				sum.add(normal{gx * gx, gx * gy, gy * gy, gx * d, gy * d}, 1)
			}
		}
		step := sum.solve()
		shift = velocity{shift.x + step.x, shift.y + step.y}
	}
	return shift
}

// deblur undoes the blur of a sum of exposures, whose gains add up to total.
func (f *frame) deblur(sum *raster.Image, total float32, windows []window, v velocity, progress func(float64)) *raster.Image {
	// The sum is stored at half scale, so that the solver takes none of it for clipped.
	terms, scale := float32(len(windows)), 0.5/total
	whole := &frame{
		light:  raster.NewImage(sum.Width, sum.Height, 1),
		mosaic: f.mosaic,
		noise:  develop.Noise{Read: terms * f.noise.Read * scale * scale, Photon: f.noise.Photon * scale},
		rows:   slices.Repeat([]row{{gain: 0.5, windows: windows}}, sum.Height),
	}
	if x, y := v.reach(windows); max(x, y) > farthest {
		v = velocity{}
	}
	parallel.Rows(sum.Height, func(y int) {
		out := whole.light.Row(0, y)
		for x := range out {
			out[x] = scale * sum.Row(f.mosaic.Channel(x, y), y)[x]
		}
	})
	tiles := newGrid(image.Rect(0, 0, sum.Width, sum.Height), 1)
	return whole.solve(shake{tiles, slices.Repeat([]velocity{v}, tiles.tiles())}, nil, progress)
}

func scaled(m *raster.Image, gain float32) *raster.Image {
	out := raster.NewImage(m.Width, m.Height, m.Channels)
	kernel.Scale(out.Pix, m.Pix, gain, 0)
	return out
}

// shifted returns m with its content moved back by the given pixels.
func shifted(m *raster.Image, by velocity) *raster.Image {
	field, out := flow.NewField(m.Width, m.Height), raster.NewImage(m.Width, m.Height, m.Channels)
	kernel.Scale(field.U.Pix, field.U.Pix, 0, float32(by.x))
	kernel.Scale(field.V.Pix, field.V.Pix, 0, float32(by.y))
	flow.Warp(out, m, field, 1)
	return out
}
