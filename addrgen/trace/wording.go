package trace

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/rowcam/rowcam/internal/units"
)

// describe words a tally: its worst case, and how far it has spread.
func (v *verifier) describe(kind Kind, p pin, t *tally) string {
	if kind == Missing && v.seen(p) == 0 {
		return fmt.Sprintf("%v never pulses; check its wire and its probe", p)
	}
	worst := v.describeCase(kind, p, &t.worst)
	if t.rowCount == 1 {
		return worst + times(t.count)
	}
	spread := fmt.Sprintf("%d rows", t.rowCount)
	if t.rowCount == v.rows {
		spread = "all " + spread
	}
	if least := Nanoseconds(math.Abs(t.least)); math.Abs(t.worst.size-t.least) > v.tolerance {
		return fmt.Sprintf("%s; likewise, from %v up, %d pulses in %s", worst, least, t.count, spread)
	}
	return fmt.Sprintf("%s; likewise %d pulses in %s", worst, t.count, spread)
}

func (v *verifier) describeCase(kind Kind, p pin, s *symptom) string {
	its := fmt.Sprintf("the %v pulse of row %d", p, s.row)
	size, width := Nanoseconds(math.Abs(s.size)), Nanoseconds(v.trains[p].width)
	overlap := ""
	if s.seen.overlaps && (v.sharedBus || v.count(WrongAddress, rst)+v.count(WrongAddress, sel) == 0) {
		overlap = fmt.Sprintf(" and overlaps %v", p.other())
	}
	names := strings.Join(v.hookup.lineNames(p, s.lines), ", ")
	if bits.OnesCount16(uint16(s.lines)) > 1 {
		names = "the address (" + names + ")"
	}
	switch {
	case kind == Late || kind == Early:
		return fmt.Sprintf("%s is %v %s%s", its, size, kind, overlap)
	case kind == Short || kind == Long:
		return fmt.Sprintf("%s lasts %v, not %v%s", its, width+Nanoseconds(s.size), width, overlap)
	case kind == Missing:
		return its + " is missing"
	case kind == Stuck:
		return fmt.Sprintf("%v stays high for %v, from about row %d on", p, size, s.row)
	case kind == Overlap && s.size > 0:
		return fmt.Sprintf("%s runs into that of row %d", its, s.otherRow)
	case kind == Overlap:
		return fmt.Sprintf("%s overlaps %v", its, p.other())
	case kind == Jump:
		return v.describeJump(p, s)
	case kind == Setup && s.seen.setup < 0:
		return fmt.Sprintf("%s changes %v after %s has begun", names, Nanoseconds(-s.seen.setup), its)
	case kind == Setup:
		return fmt.Sprintf("%s changes only %v before %s; the set-up time is %v", names, Nanoseconds(s.seen.setup), its, Nanoseconds(v.setup))
	case kind == Hold && s.seen.hold < 0:
		return fmt.Sprintf("%s changes %v before %s has ended", names, Nanoseconds(-s.seen.hold), its)
	case kind == Hold:
		return fmt.Sprintf("%s changes only %v after %s; the hold time is %v", names, Nanoseconds(s.seen.hold), its, Nanoseconds(v.hold))
	case !s.stray:
		return fmt.Sprintf("%s drops out for %v", its, size)
	}
	side, apart := "after", s.seen.from-s.rise
	if apart < 0 {
		side = "before"
	}
	text := fmt.Sprintf("%v has a stray pulse of %v, %v %s that of row %d", p, size, Nanoseconds(math.Abs(apart)), side, s.row)
	if hit := int(s.seen.address); v.knowsRows(p) && hit != s.row {
		text += fmt.Sprintf(", which hits row %d", hit)
	}
	return text
}

func (v *verifier) describeJump(p pin, s *symptom) string {
	size, way := Nanoseconds(math.Abs(s.size)), Late
	if s.size < 0 {
		way = Early
	}
	if p == rst && s.rise-float64(s.frame)*v.period < v.tick/2 {
		return fmt.Sprintf("a frame starts %v %s: the frame time is %v, not %v", size, way, Nanoseconds(v.period+s.size).format(6), Nanoseconds(v.period).format(6))
	}
	return fmt.Sprintf("all pulses from the %v pulse of row %d on are %v %s", p, s.row, size, way)
}

func times(count int64) string {
	if count == 1 {
		return ""
	}
	return fmt.Sprintf(" (%d times)", count)
}

// formatRate writes the frequency of a period, to five figures.
func formatRate(period float64) string {
	hertz, _ := strconv.ParseFloat(strconv.FormatFloat(1e9/period, 'g', 5, 64), 64)
	text := units.FormatFrequency(hertz)
	number := strings.TrimRight(text, "kMGHz")
	value, _ := strconv.ParseFloat(number, 64)
	return strconv.FormatFloat(value, 'f', -1, 32) + text[len(number):]
}

// formatDrift says how the sequencer's clock runs, if times come out longer by a rate.
func formatDrift(rate float64) string {
	off, way := 1/rate-1, "fast"
	if off < 0 {
		off, way = -off, "slow"
	}
	if off >= 1e-3 {
		return fmt.Sprintf("%.2f%% %s", off*100, way)
	}
	return fmt.Sprintf("%.1f ppm %s", off*1e6, way)
}

// formatLines names some lines of a bus, as in "sel_addr0, sel_addr3..6".
func formatLines(p pin, l lines) string {
	var runs []string
	for l != 0 {
		from := bits.TrailingZeros16(uint16(l))
		count := bits.TrailingZeros16(^uint16(l >> from))
		run := fmt.Sprintf("%v_addr%d", p, from)
		if count > 1 {
			run += fmt.Sprintf("..%d", from+count-1)
		}
		runs, l = append(runs, run), l&(allLines<<(from+count))
	}
	return strings.Join(runs, ", ")
}

// matched reports whether the figures mean anything.
func (r *Report) matched() bool {
	return r.Frames > 0 && !slices.ContainsFunc(r.Findings, func(f Finding) bool { return f.Kind == Mismatch })
}

// Summary returns the figures of a Report in words, as pairs of a heading and a text.
func (r *Report) Summary() [][2]string {
	resolution := "sampled at " + formatRate(float64(r.Step))
	if r.StepInferred {
		resolution += " (inferred)"
	} else if r.Step <= 1 {
		resolution = "timed to " + strconv.FormatFloat(float64(r.Step), 'f', -1, 32) + "ns"
	}
	if !r.matched() {
		return [][2]string{{"capture", fmt.Sprintf("%v, %s", r.Length, resolution)}}
	}
	drift := formatDrift(1+r.Drift/1e6) + " against the capture"
	if math.Abs(r.Drift) < 0.05 {
		drift = "none"
	}
	summary := [][2]string{
		{"capture", fmt.Sprintf("%v, %s; %d pulses in %d frame%s", r.Length, resolution, r.Pulses, r.Frames, strings.Repeat("s", oneIf(r.Frames != 1)))},
		{"drift", drift},
		{"timing", fmt.Sprintf("worst error %v, RMS %v; tolerance %v", r.WorstError, r.RMSError, r.Tolerance)},
	}
	shortest, longest, worst := Nanoseconds(math.Inf(1)), Nanoseconds(math.Inf(-1)), 0.0
	for _, row := range r.Rows {
		if row.Exposures > 0 {
			shortest, longest = min(shortest, row.Shortest), max(longest, row.Longest)
			worst = farther(worst, farther(float64(row.Shortest-row.Scheduled), float64(row.Longest-row.Scheduled)))
		}
	}
	if shortest <= longest {
		summary = append(summary, [2]string{"exposure", fmt.Sprintf("%s to %s; at worst %v from the schedule, drift included", shortest.Exact(), longest.Exact(), Nanoseconds(math.Abs(worst)))})
	}
	return summary
}
