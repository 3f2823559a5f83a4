package deskew

import (
	"math"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon/internal/livehdr"
)

// Live decodes video. It finds the motion on thumbnails, paints each row once,
// and keeps its memory from frame to frame.
type Live struct {
	plan        *Plan
	painter     *painter
	early, late *thumbnail
	estimator   flow.Estimator
	motion      motion
	now         []float32
	// Under a mosaic, the picture becomes a frame of an ordinary sensor, which is then demosaicked.
	mosaic   *raster.Raw
	ordinary *addrgen.Schedule
	merger   livehdr.Merger
}

// NewLive returns a decoder for the frames of a plan.
func NewLive(p *Plan, s *addrgen.Schedule) *Live {
	step := flow.ThumbnailStep(p.width, p.height)
	d := &Live{
		plan: p, painter: newPainter(&p.layout),
		early: newThumbnail(&p.layout, p.early, step), late: newThumbnail(&p.layout, p.late, step),
		motion: motion{flow.NewField(cover(p.width, step), cover(p.height, step)), step},
		now:    make([]float32, p.cellRows()),
	}
	if p.period > 1 {
		d.mosaic, d.ordinary = raster.NewRaw(p.width, p.height, 16), s.Clone()
		d.ordinary.Sensor.Bits, d.ordinary.Sensor.BlackLevel = 16, mosaicBlack
		for y := range d.ordinary.Rows {
			d.ordinary.Rows[y] = s.Rows[0]
		}
	}
	return d
}

// mosaicBlack leaves room for noise below black.
const mosaicBlack = 4096

// Decode calls emit with the light of each row, in one or three channels. It does so
// from several goroutines, and reuses the rows.
func (d *Live) Decode(frames []*raster.Raw, emit func(y int, light [][]float32)) {
	p := d.plan
	early, late := d.early.shrink(frames), d.late.shrink(frames)
	flow.Prepare(early, late)
	opt := flow.Fast()
	opt.Finest, opt.Noise = 0, slopeNoise
	found := motion{d.estimator.Coarse(late, early, opt), d.motion.step}
	p.perGap(found, p.late, p.early)
	p.carry(d.motion, found, p.late.when, 0)
	if d.mosaic == nil {
		d.painter.paint(frames, p.all, d.motion, d.now, emit)
		return
	}
	d.painter.paint(frames, p.all, d.motion, d.now, func(y int, rows [][]float32) {
		for part, light := range rows {
			kernel.Narrow(d.mosaic.Row(2*y+part), light, math.MaxUint16-mosaicBlack, mosaicBlack)
		}
	})
	d.merger.Merge(d.mosaic, d.ordinary, emit)
}

// A thumbnail is a small grey picture of one group's lines.
type thumbnail struct {
	*layout
	picture *raster.Image
	lines   [][]line // for each of the picture's rows
	weights [][]float32
	scratch [][]float32 // two rows for each worker
}

func newThumbnail(l *layout, g *group, step int) *thumbnail {
	t := &thumbnail{layout: l, picture: raster.NewImage(cover(l.width, step), cover(l.height, step), 1)}
	cells, spacing := float64(step/l.period), float64(l.cellRows())/float64(len(g.lines))
	for y := range t.picture.Height {
		lines, weights := g.fit((float64(y)+0.5)*cells-0.5, max(cells, spacing))
		t.lines, t.weights = append(t.lines, lines), append(t.weights, weights)
	}
	for range parallel.Workers() {
		t.scratch = append(t.scratch, make([]float32, 2*l.width))
	}
	return t
}

func (t *thumbnail) shrink(frames []*raster.Raw) *raster.Image {
	parallel.Bands(t.picture.Height, 8, func(worker, from, to int) {
		for y := from; y < to; y++ {
			row, spare := t.scratch[worker][:t.width], t.scratch[worker][t.width:]
			clear(row)
			for i, l := range t.lines[y] {
				for part := range t.period {
					counts, gain := t.row(frames, l, part)
					kernel.AddCounts(row, counts, t.black, gain*t.weights[y][i]/float32(t.period))
				}
			}
			for len(row) > t.picture.Width {
				row, spare = spare[:cover(len(row), 2)], row
				flow.HalveRow(row, spare)
			}
			copy(t.picture.Row(0, y), row)
		}
	})
	return t.picture
}
