package strobe

import (
	"errors"
	"fmt"
	"math"

	"github.com/rowcam/rowcam/raster"
)

// Result describes the bands, with times in cycles of the light.
type Result struct {
	Line float64
	// Slope is how far the exposure is from a whole number of cycles.
	Slope float64
	// LineError and SlopeError are standard errors, from leaving out one strip of the frame at a time.
	LineError, SlopeError float64
	// Floor is the light of a dark band over the difference between dark and bright.
	Floor float64
}

const strips = 6

var errNoBands = errors.New("there are no clear bands; let the blinking light outshine all other, " +
	"and expose for about a third of its cycle, since a whole number of cycles leaves none")

// Measure fits the bands in a frame whose rows were exposed alike, from top to bottom.
func Measure(raw *raster.Raw) (Result, error) {
	if raw.Height < 2*fewestBands*fewestRows || raw.Width < strips {
		return Result{}, fmt.Errorf("a frame of %dx%d is too small; it needs %d columns and %d rows", raw.Width, raw.Height, strips, 2*fewestBands*fewestRows)
	}
	frame := newBlocks(raw)
	whole := frame.profile(func(int, int) bool { return true })
	b, ok := whole.search()
	err := errNoBands
	if ok {
		err = whole.check(b)
	}
	if err != nil && frame.clipped > 0.1 || frame.clipped > 0.25 {
		return Result{}, fmt.Errorf("%.0f%% of the frame is clipped; dim the light or lower the gain", 100*frame.clipped)
	} else if err != nil {
		return Result{}, err
	}

	r := Result{Line: b[frequency], Slope: b[slope], Floor: b[floor]}
	jackknife := math.Sqrt((strips - 1.0) / strips)
	for i := range strips {
		part := frame.profile(func(block, of int) bool { return block*strips/of != i }).refine(b, width, 10)
		r.LineError = math.Hypot(r.LineError, jackknife*(part[frequency]-r.Line))
		r.SlopeError = math.Hypot(r.SlopeError, jackknife*(part[slope]-r.Slope))
	}
	if flat := 0.5 - r.Slope; flat < r.Line && r.Floor > 0 {
		r.SlopeError = math.Hypot(r.SlopeError, r.Line/3) // the slopes meet somewhere between two rows
	}
	return r, nil
}

// check refuses bands that are not there, or not those of a square wave, or too few or too fine to measure.
func (p *profile) check(b bands) error {
	steady := bands{slope: 0.5, width: 0.5}
	free := p.searchUneven(b)
	switch rows := 1 / b[frequency]; {
	case !(p.misfit(&free) < p.misfit(&steady)-0.2):
		return errNoBands
	case math.Abs(free[width]-0.5) > 0.01 && p.misfit(&free) < 0.9*p.misfit(&b):
		return fmt.Errorf("the bright bands fill %.0f%% of the frame; the light must be on for half of each cycle, and the counts linear", 100*free[width])
	case rows*fewestBands > float64(len(p.pairs)+p.lag)*1.01:
		return fmt.Errorf("the frame holds fewer than %d bands; blink faster", fewestBands)
	case rows < fewestRows*0.99:
		return fmt.Errorf("the bands are only %.1f rows apart, and need %d; blink slower", rows, fewestRows)
	case b[slope]*rows < 0.95:
		return errors.New("the bands' edges are sharper than a row; expose for longer")
	}
	return nil
}

// Exposures returns the exposures, in cycles and from the shortest up, that leave these bands if
// steady light makes up the rest of the floor. The likeliest is one that needs none, or else the shortest.
func (r Result) Exposures() (all []float64, likeliest float64) {
	const mostCycles = 100 // beyond which bands are too faint
	all, likeliest = []float64{r.Slope}, r.Slope
	for cycles := 1.0; cycles <= mostCycles; cycles++ {
		for _, exposure := range []float64{cycles - r.Slope, cycles + r.Slope} {
			// On average the light is on for half the exposure, and a dark band falls short of that by half a slope.
			floor := (exposure - r.Slope) / 2 / r.Slope
			if floor > 1.1*r.Floor+0.005 {
				return all, likeliest
			}
			if all = append(all, exposure); floor > 0.93*r.Floor-0.005 {
				likeliest = exposure
			}
		}
	}
	return all, likeliest
}
