package video

import (
	"sort"

	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// Nearest fills each frame from the nearest pixel that was seen during it. A frame
// in which none was, as happens to one colour of a mosaic, borrows from the closest in time.
func Nearest(s *Samples, frames []*raster.Image, progress func(float64)) {
	// Each frame's pixels, column by column, so that a row finds its nearest in one sweep.
	seen := make([][]site, len(frames))
	for x := range s.Width {
		for y := range s.Height {
			f := s.frameOf(y*s.Width+x, len(frames))
			seen[f] = append(seen[f], site{uint16(x), uint16(y)})
		}
	}
	for f, frame := range frames {
		sites := seen[f]
		for lag := 1; len(sites) == 0; lag++ {
			if sites = seen[max(f-lag, 0)]; len(sites) == 0 {
				sites = seen[min(f+lag, len(frames)-1)]
			}
		}
		fillNearest(frame, s.Image, sites)
		progress(float64(f+1) / float64(len(frames)))
	}
}

type site struct{ x, y uint16 }

// contender is the site that is nearest to a row's pixels from some column on.
type contender struct {
	site
	from float64
}

// fillNearest finds each row's lower envelope of squared distances (Felzenszwalb and Huttenlocher 2012).
func fillNearest(frame, light *raster.Image, sites []site) {
	var columns [][]site
	for start, i := 0, 1; i <= len(sites); i++ {
		if i == len(sites) || sites[i].x != sites[start].x {
			columns, start = append(columns, sites[start:i]), i
		}
	}
	envelopes := make([][]contender, parallel.Workers())
	parallel.Bands(frame.Height, 16, func(worker, from, to int) {
		for y := from; y < to; y++ {
			envelope := envelopes[worker][:0]
			for _, column := range columns {
				envelope = contend(envelope, nearestIn(column, y), y)
			}
			envelopes[worker] = envelope
			row := frame.Row(0, y)
			for x := range row {
				for len(envelope) > 1 && envelope[1].from < float64(x) {
					envelope = envelope[1:]
				}
				row[x] = light.Row(0, int(envelope[0].y))[envelope[0].x]
			}
		}
	})
}

// nearestIn returns the site of one column that is nearest to row y.
func nearestIn(column []site, y int) site {
	return column[sort.Search(len(column)-1, func(i int) bool { return int(column[i].y)+int(column[i+1].y) >= 2*y })]
}

// contend adds a site to the right of all others, and drops those that it beats everywhere.
func contend(envelope []contender, next site, y int) []contender {
	square := func(s site) float64 {
		dy := float64(int(s.y) - y)
		return float64(s.x)*float64(s.x) + dy*dy
	}
	for ; len(envelope) > 0; envelope = envelope[:len(envelope)-1] {
		last := envelope[len(envelope)-1]
		if from := (square(next) - square(last.site)) / (2 * float64(next.x-last.x)); from > last.from {
			return append(envelope, contender{next, from})
		}
	}
	return append(envelope, contender{next, 0})
}
