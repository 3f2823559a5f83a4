package trace

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/rowcam/rowcam/addrgen"
)

// Times within this package are nanoseconds in a float64. They are either on the
// capture's clock, or in schedule time, whose 0 is the first reset of frame 0.

// plan is a Schedule as two endless trains of pulses.
type plan struct {
	trains                          [pins]train
	rows                            int
	needed                          lines // to tell all rows apart
	period, line, tick, setup, hold float64
	sharedBus                       bool
}

// train holds the pulses of one pin. Their index runs on through all periods, both ways.
type train struct {
	cycle         []due // those that rise in period 0, in order
	period, width float64
	pitch         float64 // the least time from one rise to the next
}

// due is a pulse that the Schedule asks for.
type due struct {
	rise  float64
	row   int
	frame int64
}

func newPlan(s *addrgen.Schedule) *plan {
	tick, timing := 1e9/float64(s.Sensor.Clock), s.Sensor.Timing()
	ns := func(t addrgen.Ticks) float64 { return float64(t) * tick }
	pl := &plan{
		rows: len(s.Rows), needed: lines(uint(1)<<bits.Len(uint(len(s.Rows)-1)) - 1), sharedBus: s.Sensor.Control == addrgen.SharedBus,
		period: ns(s.Period), line: ns(timing.Line), tick: tick, setup: ns(timing.Setup), hold: ns(timing.Hold),
	}
	for p := range pins {
		t := &pl.trains[p]
		t.period, t.width, t.pitch = pl.period, ns([pins]addrgen.Ticks{timing.Reset, timing.Select}[p]), pl.period
		for row, r := range s.Rows {
			rise := [pins]addrgen.Ticks{r.Reset, r.Close}[p]
			t.cycle = append(t.cycle, due{ns(rise % s.Period), row, -int64(rise / s.Period)})
		}
		slices.SortFunc(t.cycle, func(a, b due) int { return cmp.Compare(a.rise, b.rise) })
		for k := range int64(pl.rows) {
			t.pitch = min(t.pitch, t.gapBefore(k))
		}
	}
	return pl
}

// coarsestStep returns the longest time between samples that puts two in every pulse, and one in every gap.
func (pl *plan) coarsestStep() float64 {
	step := math.Inf(1)
	for _, t := range pl.trains {
		step = min(step, t.width/2, t.pitch-t.width)
	}
	return step
}

func (t *train) at(index int64) due {
	n := int64(len(t.cycle))
	periods, i := index/n, index%n
	if i < 0 {
		periods, i = periods-1, i+n
	}
	d := t.cycle[i]
	return due{d.rise + float64(periods)*t.period, d.row, d.frame + periods}
}

func (t *train) gapBefore(index int64) float64 { return t.at(index).rise - t.at(index-1).rise }

// first returns the index of the first pulse that rises at or after a time.
func (t *train) first(from float64) int64 {
	periods := math.Floor(from / t.period)
	return int64(periods)*int64(len(t.cycle)) + int64(firstDue(t.cycle, from-periods*t.period))
}

// nearest returns the index of the pulse that rises nearest to a time.
func (t *train) nearest(at float64) int64 {
	index := t.first(at)
	if at-t.at(index-1).rise < t.at(index).rise-at {
		index--
	}
	return index
}

func firstDue(sorted []due, from float64) int {
	i, _ := slices.BinarySearchFunc(sorted, from, func(d due, t float64) int { return cmp.Compare(d.rise, t) })
	return i
}
