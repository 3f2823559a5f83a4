package deskew

import (
	"slices"

	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/raster"
)

// Best returns the picture, mosaic and all, that several estimates of the motion agree on.
func Best(p *Plan, frames []*raster.Raw, progress func(done float64)) *raster.Image {
	tracks := p.track(frames, func(done float64) { progress(done / 2) })
	return p.fuse(frames, tracks, 0, func(done float64) { progress(0.5 + done/2) })
}

// largePicture is the number of cells above which flow stops at half size. That
// halves a decoder's memory, and interlaced lines resolve no more than that anyway.
const largePicture = 1 << 19

// A track is the motion of what one group's picture shows.
type track struct {
	motion
	of *group
}

// track returns estimates of the motion. Each direction of flow fails where the
// other does not: at what is about to be hidden, or has just been uncovered.
func (p *Plan) track(frames []*raster.Raw, progress func(done float64)) []track {
	var estimator flow.Estimator
	painter := newPainter(&p.layout)
	early, late := p.greyPicture(), p.greyPicture()
	tracks := []track{{p.stillness(), p.early}, {p.stillness(), p.late}}
	look := func() {
		painter.grey(early, frames, tracks[0])
		painter.grey(late, frames, tracks[1])
		flow.Prepare(early, late)
	}
	bothWays := func(opt flow.Options) []track {
		follow := func(a, b *raster.Image, from, to *group) track {
			field := estimator.Coarse(a, b, opt).Clone()
			m := motion{field, p.period}
			for cover(p.width, m.step) > field.U.Width {
				m.step *= 2
			}
			p.perGap(m, from, to)
			return track{m, from}
		}
		return []track{follow(early, late, p.early, p.late), follow(late, early, p.late, p.early)}
	}
	rough, fine := flow.Fast(), flow.Fine()
	rough.Noise = slopeNoise
	fine.Noise, fine.Smoothness, fine.Warps = 0.006, 4, 2
	if len(early.Pix) > largePicture {
		rough.Finest, fine.Finest = rough.Finest+1, fine.Finest+1
	}

	// A group whose lines differ in time gives a jagged picture at first. Each round's
	// motion straightens it for the next.
	rounds := 1
	if p.early.jagged() || p.late.jagged() {
		rounds = 3
	}
	for round := range rounds {
		look()
		tracks = bothWays(rough)
		progress(float64(round+1) / float64(rounds+2))
	}
	if rounds > 1 {
		look()
	}
	return slices.Concat(tracks, bothWays(fine))
}

// jagged reports whether the group's lines stray from the trend of their times.
func (g *group) jagged() bool {
	return slices.ContainsFunc(g.lines, func(l line) bool { return abs(l.time-g.when[l.y]) > 0.05 })
}

// greyPicture returns a picture with one pixel for each cell.
func (l *layout) greyPicture() *raster.Image {
	return raster.NewImage(cover(l.width, l.period), l.cellRows(), 1)
}

// grey sets dst to the picture of a track's group, at that group's own times.
func (p *painter) grey(dst *raster.Image, frames []*raster.Raw, t track) {
	p.paint(frames, t.of, t.motion, t.of.when, func(y int, rows [][]float32) {
		// A cell cut short by the frame's edge repeats the pixels that it has.
		top, bottom, cells := rows[0], rows[len(rows)-1], dst.Row(0, y)
		for x := range cells {
			left, right := x*p.period, min((x+1)*p.period, p.width)-1
			cells[x] = (top[left] + top[right] + bottom[left] + bottom[right]) / 4
		}
	})
	if len(t.of.lines) < dst.Height {
		// The two groups alias in opposite ways, which would pass for motion.
		flow.Smooth(dst, 0, 1)
	}
}
