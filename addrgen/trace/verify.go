package trace

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/trace/internal/logic"
)

// Options describes a bench. The zero value takes all that it can from the capture.
type Options struct {
	// Name is the capture's, for messages. Its extension helps to tell the format.
	Name string
	// Map gives signals their channels, as in {"rst": "D0", "sel": "!D1", "sel_addr": "D2..D5"}.
	// A leading ! or ~ marks a channel as active low. Other signals are found by their own names.
	Map map[string]string
	// Tolerance is the error allowed in an edge. Zero means two samples, or half a tick if that is more.
	Tolerance time.Duration
	// SampleRate is the analyser's, in hertz. Zero takes it from the file, or else from the spacing of its edges.
	SampleRate float64
	// MaxDrift is how far the two clocks may differ, in parts per million. Zero means DefaultMaxDrift.
	MaxDrift float64
}

// DefaultMaxDrift allows for two crystals of 100 ppm each, with some to spare.
const DefaultMaxDrift = 250

// Verify holds a capture against its Schedule. The capture is a VCD file, a sigrok
// session or a Saleae CSV export. It is streamed, so memory depends only on the
// number of rows; a session must also be an io.ReaderAt and an io.Seeker.
//
// An error means bad input. What the hardware did wrong is in the Report.
func Verify(capture io.Reader, s *addrgen.Schedule, opt Options) (*Report, error) {
	if err := cmp.Or(checkSchedule(s), opt.check()); err != nil {
		return nil, err
	}
	opt.Name, opt.MaxDrift = cmp.Or(opt.Name, "the capture"), cmp.Or(opt.MaxDrift, DefaultMaxDrift)
	file, err := logic.Open(capture, opt.Name)
	if err != nil {
		return nil, err
	}
	h, err := connect(file.Channels, opt.Map)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", opt.Name, err)
	}
	if file.Retime != nil {
		if opt.SampleRate == 0 {
			return nil, fmt.Errorf("%s counts the samples of Vivado's logic analyser, not time; give its clock with --sample-rate", opt.Name)
		}
		file.Retime(1e9 / opt.SampleRate)
	}
	v := newVerifier(s, h, file, opt)
	if err := file.Read(h.taps, v.add); err != nil {
		return nil, err
	}
	v.finish()
	return v.report(s), nil
}

func (o Options) check() error {
	switch {
	case o.Tolerance < 0:
		return errors.New("the tolerance must be positive")
	case o.SampleRate != 0 && !(o.SampleRate >= 1 && o.SampleRate <= 1e15):
		return fmt.Errorf("a sample rate of %g Hz is not between 1 and 1e15", o.SampleRate)
	case !(o.MaxDrift >= 0 && o.MaxDrift <= 1e6):
		return fmt.Errorf("a drift of %g ppm is not between 0 and a million", o.MaxDrift)
	}
	return nil
}

// verifier buffers the first frames to align them, and then feeds the matcher.
type verifier struct {
	matcher
	options   Options
	slicer    slicer
	stepKnown bool
	aligned   bool
	undefined wires // at the last sample
	// obstacle is what kept the pulses from being matched at all.
	obstacle *Finding
	// opening shows the first pulses against the Schedule as it stands.
	opening *excerpt
	// unknowns are the first wires to have no level, which may be before there is a clock.
	unknowns struct {
		level
		count int64
	}
}

func newVerifier(s *addrgen.Schedule, h *hookup, file *logic.Capture, opt Options) *verifier {
	pl := newPlan(s)
	j := &judge{plan: pl, hookup: h, recent: newHistory(pl.rows), asked: float64(opt.Tolerance), tallies: map[complaint]*tally{}, byRow: make([]rowRecord, pl.rows)}
	v := &verifier{matcher: matcher{plan: pl, judge: j, clock: clock{rate: 1}, memory: max(8*pl.rows, 512)}, options: opt, stepKnown: file.StepKnown}
	v.slicer = slicer{hold: pl.hold, sharedBus: pl.sharedBus, wholeRows: j.knowsRows(rst) && j.knowsRows(sel) && h.shared == 0}
	j.setStep(file.Step, false)
	if file.Simulated && math.Abs(math.Remainder(pl.tick, file.Step)) < 1e-9 {
		j.setStep(min(file.Step, 1), false)
	}
	if opt.SampleRate != 0 {
		j.setStep(max(file.Step, 1e9/opt.SampleRate), false)
		v.stepKnown = true
	}
	return v
}

// add takes a sample. It reads on even after an obstacle, so that a damaged file is always refused.
func (v *verifier) add(s logic.Sample) bool {
	if v.obstacle != nil {
		v.slicer.end = s.At
		return true
	}
	levels := v.hookup.levels(s)
	v.recent.add(level{s.At, levels})
	v.slicer.add(s.At, levels)
	if s.Unknown|v.undefined != 0 {
		v.noteUnknown(s.At, s.Unknown, levels)
	}
	if v.slicer.buffered() >= v.memory {
		v.drain(2*v.rows + 64)
	}
	return true
}

// noteUnknown counts a simulator's x and z where they matter: on a pin once pulses have begun, and on the address of a pulse.
func (v *verifier) noteUnknown(at float64, unknown, levels wires) {
	var matter wires
	for p := range pins {
		if v.aligned || len(v.slicer.pulses[p]) > 0 {
			matter |= p.wire()
		}
		if levels&p.wire() != 0 {
			matter |= p.bus(allLines)
		}
	}
	if unknown &= matter; unknown&^v.undefined != 0 {
		if v.unknowns.count++; v.unknowns.count == 1 {
			v.unknowns.level = level{at, unknown}
		}
	}
	v.undefined = unknown
}

func (v *verifier) drain(keep int) {
	if !v.aligned {
		v.aligned, v.obstacle = true, v.align()
	}
	if v.obstacle == nil {
		v.run(&v.slicer.pulses, keep)
	}
}

func (v *verifier) finish() {
	if v.obstacle == nil {
		v.slicer.finish()
		v.drain(0)
	}
	if v.obstacle == nil {
		v.matcher.finish(v.slicer.end)
		v.obstacle = v.tooCoarse() // a late slip may have shown the true step
	}
}

// align fits the clock to the buffered pulses, or says why it cannot.
func (v *verifier) align() *Finding {
	a := &aligner{plan: v.plan, start: v.slicer.start, end: v.slicer.end, step: v.step, tolerance: v.tolerance}
	first := math.Inf(1)
	for p := range pins {
		a.seen[p] = slices.DeleteFunc(slices.Clone(v.slicer.pulses[p]), func(s pulse) bool { return s.cut })
		if a.masks[p] = v.hookup.lines(p); len(a.seen[p]) > 0 {
			first = min(first, a.seen[p][0].rise)
		}
	}
	if obstacle := cmp.Or(v.tooCoarse(), v.noPulses(a), v.misconnected(a)); obstacle != nil {
		return obstacle
	}
	f := a.align()
	if grid := v.findGrid(); grid > v.step && a.looksSampled(f.clock, grid) {
		v.setStep(grid, true)
		a.step, a.tolerance = v.step, v.tolerance
		if obstacle := v.tooCoarse(); obstacle != nil {
			return obstacle
		}
		f = a.align()
	} else if grid > v.tolerance && math.Abs(f.rate-1)*f.arm < v.step/4 {
		v.grid = grid // the two clocks may just not have drifted a sample apart yet
	}

	v.clock, v.gate, v.start = f.clock, max(v.tolerance, min(f.noise, v.line/4)), v.slicer.start
	v.histogram = newHistogram(v.gate)
	v.noteRate(f.rate, f.arm)
	v.begin(first)
	v.opening = &excerpt{from: first - v.line*f.rate, to: first + 5*v.line*f.rate}
	v.opening.fill(v.recent, v.plan, &clock{origin: f.origin, rate: f.rate})
	return nil
}

// findGrid returns the spacing that the changes so far keep to, unless the step is known.
func (v *verifier) findGrid() float64 {
	if v.stepKnown {
		return v.step
	}
	var intervals []float64
	// The first and last times of a file need not be those of samples.
	for i := 2; i < v.recent.len()-1; i++ {
		intervals = append(intervals, v.recent.at(i).at-v.recent.at(i-1).at)
	}
	return findGrid(intervals, v.step, v.tick/4)
}
