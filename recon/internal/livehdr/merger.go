// Package livehdr merges a frame's differently exposed rows in one pass, fast enough for video.
//
// Each pixel is a weighted mean of five in its column. In the dark the long
// exposures around it prevail, since they are the least noisy. In bright places
// its own row does, which keeps the full vertical resolution. Clipped pixels
// drop out. The weights come from the Schedule and the five pixels alone, so a
// stream cannot flicker. Motion is not undone: what moves keeps the blur of the
// longest exposure that did not clip.
package livehdr

import (
	"slices"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// bandRows trades the six rows that a Bayer band merges twice against sharing the work evenly.
const bandRows = 64

// Merger holds the weights for one Schedule, and each core's rows. The zero value is ready for use.
type Merger struct {
	schedule addrgen.Schedule
	recipes  []recipe
	colors   *colors // nil without a mosaic
	scratch  []scratch
}

// scratch is all that one core writes to, a few rows that stay in its cache.
type scratch struct {
	merged      [5][]float32 // a ring, with two more pixels at each end
	differences [3][]float32 // a ring, with one more
	light       [3][]float32
}

// Merge calls emit with the light of each row, in one or three channels. It does
// so from several goroutines, and reuses the rows. Raw must fit s.
func (m *Merger) Merge(raw *raster.Raw, s *addrgen.Schedule, emit func(y int, light [][]float32)) {
	m.prepare(s)
	parallel.Bands(raw.Height, bandRows, func(worker, from, to int) {
		rows := &m.scratch[worker]
		if m.colors != nil {
			m.colorBand(rows, raw, from, to, emit)
			return
		}
		for y := from; y < to; y++ {
			m.mergeRow(rows.light[0], raw, y)
			emit(y, rows.light[:1])
		}
	})
}

func (m *Merger) prepare(s *addrgen.Schedule) {
	if m.schedule.Sensor == s.Sensor && slices.Equal(m.schedule.Rows, s.Rows) {
		return
	}
	if m.schedule.Sensor != s.Sensor {
		m.colors, m.scratch = newColors(&s.Sensor), make([]scratch, parallel.Workers())
		for i := range m.scratch {
			rows := &m.scratch[i]
			for k := range rows.merged {
				rows.merged[k] = make([]float32, s.Sensor.Width+2*apron)
			}
			for c := range rows.light {
				rows.light[c] = make([]float32, s.Sensor.Width)
				rows.differences[c] = make([]float32, s.Sensor.Width+2)
			}
		}
	}
	m.schedule.Sensor, m.schedule.Rows = s.Sensor, append(m.schedule.Rows[:0], s.Rows...)
	m.recipes = plan(m.recipes, s)
}

func (m *Merger) mergeRow(dst []float32, raw *raster.Raw, y int) {
	r, levels := &m.recipes[y], develop.LevelsOf(&m.schedule.Sensor)
	var rows [5][]uint16
	for k, row := range r.rows {
		rows[k] = raw.Row(row)
	}
	span := levels.White - levels.Black
	kernel.MergeRows(dst, &rows, &r.taps, levels.Black+clipAt*span, (clipAt-fadeFrom)*span)
}
