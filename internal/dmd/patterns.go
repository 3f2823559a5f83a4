// Package dmd emulates a coded shutter with a digital micromirror device in front
// of a global-shutter camera, as in Vera et al. 2022, section 6. During one long
// exposure, the mirrors of each scan line pass light only while that line would be open.
package dmd

import (
	"fmt"
	"image"
	"image/color"
	"maps"
	"slices"
	"time"

	"github.com/rowcam/rowcam/addrgen"
)

// maxMirrors is more than any device has along one side.
const maxMirrors = 16384

// Pattern is one setting of the mirrors. Between patterns that do not touch, all mirrors are off.
type Pattern struct {
	Start, End time.Duration // from the start of the first
	instant    addrgen.Ticks
}

// Sequence is a Schedule laid out on a device.
type Sequence struct {
	Patterns []Pattern
	Area     image.Rectangle // the mirrors in use

	schedule   *addrgen.Schedule
	lines      []uint16
	device     image.Rectangle
	superPixel int
}

// NewSequence gives each pixel a square of mirrors, in the middle of a device of
// the given size; a size of zero fits exactly. A new pattern starts whenever a scan
// line opens or closes, so exposures of up to one line time give one pattern for each line.
func NewSequence(s *addrgen.Schedule, superPixel int, device image.Point) (*Sequence, error) {
	size := image.Pt(s.Sensor.Width, s.Sensor.Height)
	if most := maxMirrors / max(size.X, size.Y); superPixel < 1 || superPixel > most {
		return nil, fmt.Errorf("a super-pixel of this sensor is 1 to %d mirrors wide, not %d", most, superPixel)
	}
	used := size.Mul(superPixel)
	if device == (image.Point{}) {
		device = used
	}
	if device.X > maxMirrors || device.Y > maxMirrors {
		return nil, fmt.Errorf("a device has at most %d mirrors on a side, not %dx%d", maxMirrors, device.X, device.Y)
	}
	if device.X < used.X || device.Y < used.Y {
		return nil, fmt.Errorf("%dx%d super-pixels of %d take %dx%d mirrors, but the device has %dx%d; use smaller super-pixels or a smaller sensor",
			size.X, size.Y, superPixel, used.X, used.Y, device.X, device.Y)
	}
	return &Sequence{
		Patterns: patterns(s), Area: image.Rectangle{Max: used}.Add(device.Sub(used).Div(2)),
		schedule: s, lines: s.Sensor.Wiring.Lines(size.X, size.Y), device: image.Rectangle{Max: device}, superPixel: superPixel,
	}, nil
}

func patterns(s *addrgen.Schedule) []Pattern {
	opened := make(map[addrgen.Ticks]int)
	for _, line := range s.Rows {
		opened[line.Open]++
		opened[line.Close]--
	}
	edges := slices.Sorted(maps.Keys(opened))
	var list []Pattern
	open := 0
	for i, edge := range edges {
		if open += opened[edge]; open > 0 {
			list = append(list, Pattern{s.Duration(edge - edges[0]), s.Duration(edges[i+1] - edges[0]), edge})
		}
	}
	return list
}

// Draw returns a pattern as a picture of the whole device, white where a mirror passes light.
func (q *Sequence) Draw(p Pattern) *image.Paletted {
	picture := image.NewPaletted(q.device, color.Palette{color.Black, color.White})
	width := q.schedule.Sensor.Width
	for i, line := range q.lines {
		if row := &q.schedule.Rows[line]; p.instant < row.Open || p.instant >= row.Close {
			continue
		}
		corner := q.Area.Min.Add(image.Pt(i%width, i/width).Mul(q.superPixel))
		for m := range q.superPixel * q.superPixel {
			picture.SetColorIndex(corner.X+m%q.superPixel, corner.Y+m/q.superPixel, 1)
		}
	}
	return picture
}
