package deskew

import (
	"errors"
	"slices"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// Paper returns the skew-free picture of Gu et al. 2010, 4.1, in colour. With more than
// two sub-images, each row comes from the two that lie on either side of the instant.
func Paper(p *Plan, s *addrgen.Schedule, frames []*raster.Raw, opt flow.Options) (*raster.Image, error) {
	groups := []*group{p.early, p.late}
	if p.frames == 1 {
		groups = nil
		for _, rows := range s.SubImages() {
			groups = append(groups, p.subImage(rows, func(y int) float32 { return p.all.lines[y].time }))
		}
	}
	if len(groups) < 2 {
		return nil, errors.New("the published method needs interlaced sub-images, and this readout order has none; use the default method")
	}
	var picture *raster.Image
	for k := range len(groups) - 1 {
		early, late := groups[k], groups[k+1]
		between := func(y int) bool {
			return (k == 0 || early.when[y/p.period] <= 0) && (k == len(groups)-2 || late.when[y/p.period] > 0)
		}
		if !between(0) && !between(p.height-1) {
			continue
		}
		pair := newPair(p.enlarge(frames, early, &s.Sensor), p.enlarge(frames, late, &s.Sensor), opt)
		part := pair.interpolate(func(y int) float32 {
			from, to := early.when[y/p.period], late.when[y/p.period]
			return clamp(-from/max(to-from, 1e-3), 2)
		})
		if picture == nil {
			picture = part
		}
		for y := range p.height * part.Channels {
			if between(y % p.height) {
				copy(picture.Row(0, y), part.Row(0, y))
			}
		}
	}
	if picture == nil {
		return nil, errors.New("the published method needs sub-images that are read one after the other; use the default method")
	}
	return picture, nil
}

// subImage returns the group of the lines that hold the given rows.
func (l *layout) subImage(rows []int, time func(y int) float32) *group {
	var lines []line
	for _, row := range rows {
		lines = append(lines, line{y: row / l.period, time: time(row / l.period)})
	}
	return newGroup(slices.Compact(lines), l.cellRows())
}

// enlarge returns evenly spaced lines at full height, by cubic interpolation, in colour.
func (l *layout) enlarge(frames []*raster.Raw, g *group, sensor *addrgen.Sensor) *raster.Image {
	light, last := raster.NewImage(l.width, l.height, 1), len(g.lines)-1
	spacing := max(g.lines[min(1, last)].y-g.lines[0].y, 1)
	parallel.Rows(l.height, func(y int) {
		below := min(max(y/l.period-g.lines[0].y, 0), last*spacing)
		var cubic [4]float32
		cubic[0], cubic[1], cubic[2], cubic[3] = flow.CubicWeights(float32(below%spacing) / float32(spacing))
		for i, w := range cubic {
			counts, gain := l.row(frames, g.lines[min(max(below/spacing+i-1, 0), last)], y%l.period)
			kernel.AddCounts(light.Row(0, y), counts, l.black, gain*w)
		}
	})
	return develop.Color(light, sensor)
}

// A pair is two pictures and the flow from the first to the second.
type pair struct {
	first, second *raster.Image
	flow          flow.Field
}

func newPair(first, second *raster.Image, opt flow.Options) pair {
	a, b := flow.Grey(first), flow.Grey(second)
	flow.Prepare(a, b)
	opt.Noise = slopeNoise
	return pair{first, second, flow.Estimate(a, b, opt)}
}

// interpolate is Eq. 3, with a weight w for each row: 0 at the first picture and 1
// at the second. Beyond them it extrapolates the motion, but not the brightness.
func (p pair) interpolate(w func(y int) float32) *raster.Image {
	width, height := p.first.Width, p.first.Height
	picture, between := raster.NewImage(width, height, p.first.Channels), flow.NewField(width, height)
	p.flow.Advect(between, w)
	parallel.Bands(height, 32, func(_, from, to int) {
		later := make([]float32, width)
		for y := from; y < to; y++ {
			u, v, share := between.U.Row(0, y), between.V.Row(0, y), min(max(w(y), 0), 1)
			for c := range picture.Channels {
				out := picture.Row(c, y)
				flow.WarpRow(out, p.first.Plane(c), y, u, v, -w(y))
				flow.WarpRow(later, p.second.Plane(c), y, u, v, 1-w(y))
				kernel.Mix2(out, out, later, 1-share, share)
			}
		}
	})
	return picture
}
