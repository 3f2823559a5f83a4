package modes

import (
	"cmp"
	"image"
	"math"
	"time"

	"github.com/rowcam/rowcam/camera"
)

const (
	// The short exposure puts all but specks below highlightLevel.
	highlightShare, highlightLevel = 0.998, 0.8
	// The long one raises all but the deepest shadows above shadowLevel.
	shadowShare, shadowLevel = 0.1, 0.1
	leastRatio               = 4
	// Smaller changes would only flicker, and on a sequencer each costs a new table.
	deadBand = 1.15
)

// rangeMeter fits a run of exposures, evenly spaced in stops, to a scene's highlights
// and shadows (after Kang et al. 2003). Its shot is the shortest, and all share its gain.
type rangeMeter struct {
	meter
	long      time.Duration
	count     int
	mostRatio float64
}

func newRangeMeter(cam *camera.Sensor, s Settings, count int, mostRatio float64) rangeMeter {
	m := rangeMeter{meter: newMeter(cam, s, videoExposure), count: count, mostRatio: mostRatio}
	m.resume(float64(firstGuess)/2, float64(videoExposure))
	return m
}

func (m *rangeMeter) levels() (short, long float64) {
	return float64(m.shot.Exposure) * m.shot.Gain, float64(m.long) * m.shot.Gain
}

func (m *rangeMeter) resume(short, long float64) {
	m.shot.Exposure, m.shot.Gain, m.long = m.choose(short, long)
}

func (m *rangeMeter) ratio() float64 { return float64(m.long) / float64(m.shot.Exposure) }

func (m *rangeMeter) exposures() []time.Duration {
	list := make([]time.Duration, m.count)
	for i := range list {
		list[i] = min(scale(m.shot.Exposure, math.Pow(m.ratio(), float64(i)/float64(m.count-1))), max(m.long, m.shot.Exposure))
	}
	return list
}

// fit meters what the shortest and the longest exposure saw, and reports whether the exposures have changed.
func (m *rangeMeter) fit(short, long reading) bool {
	highlights := short.Quantile(highlightShare)
	change := min(highlightLevel/highlights, 8)
	if highlights > 0.99 {
		// Nobody knows how bright the clipped pixels are, but the more of them, the brighter.
		if change = 0.6; short.Quantile(0.9) > 0.99 {
			change = 0.2
		}
	}
	exposure, gain, longest := m.choose(short.light*change, long.light*min(shadowLevel/long.Quantile(shadowShare), 8))
	near := func(a, b float64) bool { return max(a/b, b/a) < deadBand }
	if near(float64(exposure)*gain, float64(m.shot.Exposure)*m.shot.Gain) && near(float64(longest)*gain, float64(m.long)*m.shot.Gain) {
		return false
	}
	m.shot.Exposure, m.shot.Gain, m.long = exposure, gain, longest
	return true
}

// choose returns settings for the given light, which is exposure times gain. The highlights come first.
func (m *rangeMeter) choose(highlights, shadows float64) (short time.Duration, gain float64, long time.Duration) {
	info := m.cam.Info()
	gain = cmp.Or(m.Gain, info.MinGain)
	if m.Gain == 0 && m.Exposure == 0 {
		gain = min(max(leastRatio*highlights/float64(m.Longest), info.MinGain), info.MaxGain)
	}
	short = cmp.Or(m.Exposure, within(info, min(time.Duration(highlights/gain), m.Longest/leastRatio)))
	long = min(time.Duration(shadows/gain), m.Longest, scale(short, m.mostRatio))
	return short, gain, within(info, max(long, leastRatio*short))
}

// reading is the histogram of one exposure, and its light: its time in nanoseconds, times its gain.
type reading struct {
	camera.Histogram
	light float64
}

func readFrame(f *camera.Frame) reading {
	return reading{f.Histogram(image.Rectangle{}), float64(f.Schedule.Exposure(0)) * f.Gain}
}

// readRows reads the rows of a coded frame that have one of its repeating exposures.
func readRows(f *camera.Frame, which int) (r reading) {
	const samples = 80
	rows := f.Raw.Mosaic.Period() // that share an exposure
	repeat := rows * len(f.Shot.RowExposures)
	first := min(which*rows, f.Raw.Height-1)
	var sampled float64
	for y := first; y < f.Raw.Height; y += repeat * max(1, f.Raw.Height/repeat/samples) {
		for level, n := range f.Histogram(image.Rect(0, y, f.Raw.Width, y+rows)) {
			r.Histogram[level] += n
		}
		r.light, sampled = r.light+float64(f.Schedule.Exposure(y))*f.Gain, sampled+1
	}
	r.light /= sampled
	return r
}
