package backend

import (
	"cmp"
	"fmt"
	"image"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/raster"
)

// Window is the part of a sensor that is read, and how many pixels on a side are binned into one.
type Window struct {
	Region image.Rectangle
	Bin    int
}

const maxBin = 16

// Whole returns the window that reads every pixel.
func Whole(s *addrgen.Sensor) Window { return Window{image.Rect(0, 0, s.Width, s.Height), 1} }

// windowFor returns the largest window inside the shot's region that keeps the mosaic and has whole bins.
func windowFor(s *addrgen.Sensor, shot camera.Shot) (Window, error) {
	whole := Whole(s)
	w := Window{cmp.Or(shot.Region, whole.Region), cmp.Or(shot.Bin, 1)}
	switch {
	case w == whole:
		return w, nil
	case w.Bin < 1 || w.Bin > maxBin:
		return w, fmt.Errorf("binning goes from 1 to %d, not %d", maxBin, w.Bin)
	case !w.Region.In(whole.Region):
		return w, fmt.Errorf("region %s reaches outside %s's %dx%d pixels", geometry(w.Region), s.Name, s.Width, s.Height)
	}
	period := s.Mosaic.Period()
	corner := w.Region.Min.Add(image.Pt(period-1, period-1)).Div(period).Mul(period)
	size := w.Region.Max.Sub(corner).Div(period * w.Bin).Mul(period * w.Bin)
	if size.X <= 0 || size.Y <= 0 {
		return w, fmt.Errorf("region %s is smaller than one bin of %d×%[2]d pixels", geometry(w.Region), period*w.Bin)
	}
	return Window{image.Rectangle{corner, corner.Add(size)}, w.Bin}, nil
}

func geometry(r image.Rectangle) string {
	return fmt.Sprintf("%dx%d+%d+%d", r.Dx(), r.Dy(), r.Min.X, r.Min.Y)
}

// Of returns what a sensor becomes when it reads only this window. Its blanking stays as it was.
func (w Window) Of(s addrgen.Sensor) addrgen.Sensor {
	rows := w.Region.Dy() / w.Bin
	s.MinFrameTime = max(0, s.MinFrameTime-time.Duration(s.Height-rows)*s.LineTime)
	s.Width, s.Height = w.Region.Dx()/w.Bin, rows
	return s
}

// Source returns the first of the Bin rows or columns, counted from the window's
// corner, that make up row or column i. The others follow at steps of the mosaic's period.
func (w Window) Source(i, period int) int { return i/period*period*w.Bin + i%period }

// cutSchedule returns the times of the rows that cutPixels makes: the means of their sources' times.
func (w Window) cutSchedule(whole *addrgen.Schedule) *addrgen.Schedule {
	cut := &addrgen.Schedule{Sensor: w.Of(whole.Sensor), Period: whole.Period}
	cut.Sensor.LineTime = whole.Duration(whole.Sensor.Timing().Line * addrgen.Ticks(w.Bin))
	period := whole.Sensor.Mosaic.Period()
	for y := range cut.Sensor.Height {
		row := whole.Rows[w.Source(y, period)]
		row.Slot = y
		cut.Rows = append(cut.Rows, row)
	}
	return cut
}

// cutDelay returns how long after the whole frame's first row the cut frame's first row closes.
func (w Window) cutDelay(s *addrgen.Sensor) time.Duration {
	if s.Global {
		return 0
	}
	return s.LineTime * time.Duration(2*w.Region.Min.Y+(w.Bin-1)*s.Mosaic.Period()) / 2
}

// cutPixels crops and bins a whole frame, for sensors that cannot.
func (w Window) cutPixels(dst, whole *raster.Raw) {
	period, n := dst.Mosaic.Period(), w.Bin*w.Bin
	for y := range dst.Height {
		out := dst.Row(y)
		corner := (w.Region.Min.Y+w.Source(y, period))*whole.Width + w.Region.Min.X
		if w.Bin == 1 {
			copy(out, whole.Pix[corner:])
			continue
		}
		for x := range out {
			sum, first := n/2, corner+w.Source(x, period)
			for dy := range w.Bin {
				for dx := range w.Bin {
					sum += int(whole.Pix[first+(dy*whole.Width+dx)*period])
				}
			}
			out[x] = uint16(sum / n)
		}
	}
}
