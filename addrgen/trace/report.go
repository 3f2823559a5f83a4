package trace

import (
	"math"
	"strconv"
	"strings"

	"github.com/rowcam/rowcam/addrgen"
)

// Verdict sums up a Report.
type Verdict string

// The verdicts.
const (
	Pass Verdict = "pass"
	Fail Verdict = "fail"
	// Inconclusive means that nothing wrong was seen, but that the capture is too short or too coarse to show it.
	Inconclusive Verdict = "inconclusive"
)

// Kind says what a Finding is about.
type Kind string

// The kinds of Finding.
const (
	Clock        Kind = "clock"      // the rate is off by more than the drift allowed
	Jump         Kind = "jump"       // all pulses from one on have moved
	Mismatch     Kind = "mismatch"   // the pulses are those of another Schedule
	Stuck        Kind = "stuck"      // a pin or an address line stays at one level
	Swapped      Kind = "swapped"    // wires carry each other's signals
	Inverted     Kind = "inverted"   // a wire is active low
	Unknown      Kind = "unknown"    // a simulator's x or z
	WrongOrder   Kind = "order"      // the right rows, in other places
	WrongAddress Kind = "address"    // any other wrong address
	Missing      Kind = "missing"    // a pulse never came
	Extra        Kind = "extra"      // a pulse that nothing asked for
	Glitch       Kind = "glitch"     // the same but under half as long, or a dropout within a pulse
	Overlap      Kind = "overlap"    // two pulses run together, or rst and sel meet on a row or a shared bus
	Late         Kind = "late"       // both edges of a pulse
	Early        Kind = "early"      // likewise
	Jitter       Kind = "jitter"     // many pulses, late and early
	Short        Kind = "short"      // a pulse's width
	Long         Kind = "long"       // likewise
	Setup        Kind = "setup"      // the address came too late
	Hold         Kind = "hold"       // the address left too soon
	TooShort     Kind = "too-short"  // the capture does not cover every pulse
	TooCoarse    Kind = "too-coarse" // its samples lie too far apart
)

// Finding is one cause, however many pulses show it.
type Finding struct {
	Kind    Kind     `json:"kind"`
	Message string   `json:"message"`
	Signals []string `json:"signals,omitempty"` // such as "rst" or "sel_addr2"
	Rows    []int    `json:"rows,omitempty"`
	Pulses  int64    `json:"pulses,omitempty"` // how many show it
	// Worst is the clearest case, unless the finding is about the whole capture.
	Worst *Case `json:"worst,omitempty"`

	excerpt *excerpt
}

// Case is one pulse that shows a Finding.
type Case struct {
	Row   int         `json:"row"`
	Frame int64       `json:"frame"` // counted from the first in the capture
	At    Nanoseconds `json:"at_ns"` // on the capture's own time axis
	Size  Nanoseconds `json:"size_ns"`
}

// Report is the outcome of Verify. Errors are those of edges against the fitted clock; positive is late.
type Report struct {
	Version  int       `json:"version"`
	Verdict  Verdict   `json:"verdict"`
	Findings []Finding `json:"findings"`
	// Notes say what was not checked.
	Notes []string `json:"notes"`

	Capture      string            `json:"capture"`
	Channels     map[string]string `json:"channels"` // by signal
	Length       Nanoseconds       `json:"length_ns"`
	Step         Nanoseconds       `json:"step_ns"`       // between samples
	StepInferred bool              `json:"step_inferred"` // from the spacing of the edges
	Tolerance    Nanoseconds       `json:"tolerance_ns"`

	Frames int64 `json:"frames"` // whole or in part
	Pulses int64 `json:"pulses"`
	// Drift is how much longer everything takes in the capture than in the Schedule, in parts per million.
	Drift      float64     `json:"drift_ppm"`
	WorstError Nanoseconds `json:"worst_error_ns"` // in size
	RMSError   Nanoseconds `json:"rms_error_ns"`
	Histogram  Histogram   `json:"histogram"`
	Rows       []Row       `json:"rows"`

	hookup  *hookup
	opening *excerpt
}

// Row holds what was measured of one row. Exposures run from the fall of rst to the rise of sel, on the capture's clock.
type Row struct {
	Row       int         `json:"row"`
	Scheduled Nanoseconds `json:"scheduled_exposure_ns"`
	// Exposures counts the frames in which both pulses were seen. If there are none, the next three are zero.
	Exposures int64       `json:"exposures"`
	Mean      Nanoseconds `json:"mean_exposure_ns"`
	Shortest  Nanoseconds `json:"shortest_exposure_ns"`
	Longest   Nanoseconds `json:"longest_exposure_ns"`
	RSTError  Nanoseconds `json:"worst_rst_error_ns"`
	SELError  Nanoseconds `json:"worst_sel_error_ns"`
}

// Histogram counts edges by their error. The middle bin is centred on zero, and the outermost take all beyond.
type Histogram struct {
	Bin Nanoseconds `json:"bin_ns"`
	RST []int64     `json:"rst"`
	SEL []int64     `json:"sel"`
}

const sideBins = 24

// newHistogram spans one and a half times an error to either side.
func newHistogram(reach float64) Histogram {
	return Histogram{Nanoseconds(1.5 * reach / sideBins), make([]int64, 2*sideBins+1), make([]int64, 2*sideBins+1)}
}

func (h *Histogram) add(p pin, err float64) {
	bins := h.RST
	if p == sel {
		bins = h.SEL
	}
	switch place := err/float64(h.Bin) + sideBins + 0.5; {
	case place >= 2*sideBins:
		bins[2*sideBins]++
	case place > 0:
		bins[int(place)]++
	default:
		bins[0]++
	}
}

// Nanoseconds is a time that may be finer than a time.Duration.
type Nanoseconds float64

// String gives four figures, or tenths of a nanosecond, and a unit.
func (n Nanoseconds) String() string { return n.format(4) }

// Exact gives the time to the nanosecond, for finding it in a viewer.
func (n Nanoseconds) Exact() string { return n.format(16) }

func (n Nanoseconds) format(figures int) string {
	value, unit, finest := float64(n), "ns", 1
	for i, larger := range []string{"µs", "ms", "s"} {
		if math.Abs(value) >= 999.95 {
			value, unit, finest = value/1e3, larger, 3*(i+1)
		}
	}
	whole := len(strconv.Itoa(int(min(math.Abs(value), 1e9))))
	text := strconv.FormatFloat(value, 'f', max(1, min(finest, figures-whole)), 64)
	if text = strings.TrimSuffix(strings.TrimRight(text, "0"), "."); text == "-0" {
		text = "0"
	}
	return text + unit
}

// MarshalJSON rounds to picoseconds.
func (n Nanoseconds) MarshalJSON() ([]byte, error) { return []byte(n.number()), nil }

func (n Nanoseconds) number() string { return strconv.FormatFloat(rounded(float64(n)), 'f', -1, 64) }

// rounded keeps three decimals. Adding zero takes the sign off a zero.
func rounded(v float64) float64 { return math.Round(v*1e3)/1e3 + 0 }

func (v *verifier) report(s *addrgen.Schedule) *Report {
	r := &Report{
		Version: 1, Findings: v.findings(), Notes: v.notes(), Capture: v.options.Name, Channels: v.hookup.names,
		Length: Nanoseconds(v.slicer.end - v.slicer.start), Step: Nanoseconds(v.step), StepInferred: v.stepInferred, Tolerance: Nanoseconds(v.tolerance),
		Pulses: v.pulses, Drift: rounded((v.clock.rate - 1) * 1e6), Histogram: v.histogram,
		WorstError: Nanoseconds(math.Abs(v.worst)), RMSError: Nanoseconds(math.Sqrt(v.squares / max(v.edges, 1))),
		hookup: v.hookup, opening: v.opening,
	}
	if v.frames.any {
		r.Frames = v.frames.last - v.frames.first + 1
	}
	for i := range v.byRow {
		record := &v.byRow[i]
		r.Rows = append(r.Rows, Row{
			Row: i, Scheduled: Nanoseconds(s.Exposure(i)), Exposures: record.exposures,
			Mean: Nanoseconds(record.sum / float64(max(record.exposures, 1))), Shortest: Nanoseconds(record.shortest), Longest: Nanoseconds(record.longest),
			RSTError: Nanoseconds(record.pins[rst].worst), SELError: Nanoseconds(record.pins[sel].worst),
		})
	}
	r.Verdict = Pass
	for _, f := range r.Findings {
		if r.Verdict = Inconclusive; f.Kind != TooShort && f.Kind != TooCoarse {
			r.Verdict = Fail
			break
		}
	}
	return r
}
