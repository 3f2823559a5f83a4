package trace

import (
	"cmp"
	"math"
	"slices"
)

// clock maps schedule time to the capture's time.
type clock struct {
	origin, rate float64
	skew         float64 // how late all resets are against the selects, in schedule time
}

func (c *clock) lag(p pin) float64 {
	if p == rst {
		return c.skew
	}
	return 0
}

func (c *clock) captureTime(p pin, t float64) float64 { return c.origin + c.rate*(t+c.lag(p)) }

func (c *clock) scheduleTime(p pin, at float64) float64 { return (at-c.origin)/c.rate - c.lag(p) }

// point pairs the time at which a pulse was due with the time at which it was captured.
type point struct{ due, seen float64 }

// fit is a clock with what is known of its error.
type fit struct {
	clock
	noise       float64 // bounds the error of a sound point
	center, arm float64 // the middle and half the length of the schedule time that it rests on
}

func (f *fit) residual(p point) float64 { return p.seen - f.origin - f.rate*p.due }

// doubt returns how far off the fit may be at a schedule time.
func (f *fit) doubt(t float64) float64 {
	return 2 * f.noise * (1 + math.Abs(t-f.center)/max(f.arm, 1e-3))
}

func (f *fit) inliers(points []point) []point {
	return slices.DeleteFunc(slices.Clone(points), func(p point) bool { return math.Abs(f.residual(p)) > f.noise })
}

// refit finds the line that most points lie on: by medians (after Theil and Sen),
// then by least squares over the points near that. With keepRate, a change of rate
// that sampling could explain is left out, since the rate so far may rest on more.
func (f fit) refit(points []point, step float64, keepRate bool) fit {
	if len(points) == 0 {
		return f
	}
	slices.SortFunc(points, func(a, b point) int { return cmp.Compare(a.due, b.due) })
	before, values := f.rate, make([]float64, 0, len(points))
	for i, lag := 0, (len(points)+1)/2; i+lag < len(points); i++ {
		if a, b := points[i], points[i+lag]; b.due > a.due {
			values = append(values, (b.seen-a.seen)/(b.due-a.due))
		}
	}
	if len(values) > 0 {
		f.rate = quantile(values, 0.5)
	}
	residuals := func(shape func(float64) float64) []float64 {
		values = values[:0]
		for _, p := range points {
			values = append(values, shape(f.residual(p)))
		}
		return values
	}
	f.origin += quantile(residuals(func(r float64) float64 { return r }), 0.5)
	f.noise = max(1.25*step, 4*quantile(residuals(math.Abs), 0.5))

	var line regression
	near := f.inliers(points)
	for _, p := range near {
		line.add(p.due, p.seen, 1)
	}
	if len(near) > 0 {
		f.center, f.arm = line.x, (near[len(near)-1].due-near[0].due)/2
		if f.rate = line.slope(); !plausible(f.rate) || keepRate && math.Abs(f.rate-before)*f.arm <= f.noise {
			f.rate = before
		}
		f.origin = line.y - f.rate*line.x
	}
	return f
}

// plausible bounds the rate of a wrong clock.
func plausible(rate float64) bool { return rate >= 0.01 && rate <= 100 }

// regression fits a line by least squares, in Welford's running form.
type regression struct{ weight, x, y, xx, xy float64 }

// add takes a point, after scaling the weight of all earlier ones by keep.
func (r *regression) add(x, y, keep float64) {
	r.weight = r.weight*keep + 1
	share, dx := 1/r.weight, x-r.x
	r.x += dx * share
	r.y += (y - r.y) * share
	r.xx = r.xx*keep + dx*(x-r.x)
	r.xy = r.xy*keep + dx*(y-r.y)
}

func (r *regression) slope() float64 { return r.xy / r.xx }

// quantile sorts values, of which there must be some, and returns the one with a share of them below it.
func quantile(values []float64, share float64) float64 {
	slices.Sort(values)
	return values[int(share*float64(len(values)-1))]
}
