package deskew

import (
	"cmp"
	"slices"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// Between returns, in colour, the picture a share w of the way from one sub-image to the next.
type Between func(w float32) *raster.Image

// SubImage returns some of a frame's rows, evenly spaced, enlarged to full height.
func SubImage(raw *raster.Raw, s *addrgen.Schedule, rows []int) *raster.Image {
	l := newLayout(s)
	picture := l.enlarge([]*raster.Raw{raw}, l.subImage(rows, func(int) float32 { return 0 }), &s.Sensor)
	if l.period == 1 {
		return picture
	}
	// Where the two rows of a pair differ, enlarging repeats them as stripes. A 1 2 1 filter removes just those.
	even := raster.NewImage(l.width, l.height, picture.Channels)
	parallel.Rows(l.height, func(y int) {
		for c := range even.Channels {
			out := even.Row(c, y)
			kernel.Mix2(out, picture.Row(c, develop.Mirror(y-1, l.height)), picture.Row(c, develop.Mirror(y+1, l.height)), 0.25, 0.25)
			kernel.AddScaled(out, picture.Row(c, y), 0.5)
		}
	})
	return even
}

// PaperBetween interpolates between two sub-images by Eq. 3 of Gu et al. 2010.
func PaperBetween(raw *raster.Raw, s *addrgen.Schedule, first, second []int, opt flow.Options) Between {
	p := newPair(SubImage(raw, s, first), SubImage(raw, s, second), opt)
	return func(w float32) *raster.Image { return p.interpolate(func(int) float32 { return w }) }
}

// BestBetween interpolates between two sub-images as Best does. Each counts as one
// instant, so the pictures keep the sub-images' skew.
func BestBetween(raw *raster.Raw, s *addrgen.Schedule, first, second []int) Between {
	p, frames, quiet := &Plan{layout: newLayout(s), frames: 1}, []*raster.Raw{raw}, func(float64) {}
	p.early, p.late = p.subImage(first, func(int) float32 { return 0 }), p.subImage(second, func(int) float32 { return 1 })
	lines := slices.Concat(p.early.lines, p.late.lines)
	slices.SortFunc(lines, func(a, b line) int { return cmp.Compare(a.y, b.y) })
	p.all = newGroup(lines, p.cellRows())
	tracks := p.track(frames, quiet)
	return func(w float32) *raster.Image { return develop.Color(p.fuse(frames, tracks, w, quiet), &s.Sensor) }
}
