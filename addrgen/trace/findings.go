package trace

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// findings turns symptoms into causes, the most basic first.
func (v *verifier) findings() []Finding {
	if v.obstacle != nil {
		return []Finding{*v.obstacle}
	}
	if mismatch := v.mismatch(); mismatch != nil {
		if v.slicer.end-v.slicer.start < min(v.period, float64(v.rows)*v.line)/2 {
			return []Finding{v.shortOf(nil)} // perhaps only too little to align
		}
		return mismatch
	}
	found := append([]Finding{}, slices.Concat(v.tooShort(), v.wrongClock(), v.skewed(), v.unknownLevels())...)
	for p := range pins {
		for _, f := range v.addressFindings(p) {
			// Both pins see the same fault on a bus that they share.
			if !slices.ContainsFunc(found, func(g Finding) bool { return g.Message == f.Message }) {
				found = append(found, f)
			}
		}
	}
	if order := v.otherOrder(found); order != nil {
		return order
	}
	for p := range pins {
		found = append(found, v.jitter(p)...)
	}
	v.dropConsequences()
	for _, kind := range []Kind{Jump, Stuck, Missing, Overlap, Late, Early, Short, Long, Extra, Glitch, Setup, Hold} {
		for p := range pins {
			t := v.tallies[complaint{kind, p}]
			if t == nil {
				continue
			}
			parts := []*tally{t}
			if t.rowCount <= fewRows && (kind != Missing || v.seen(p) > 0) {
				parts = t.first
			}
			for _, part := range parts {
				found = append(found, v.finding(kind, p, part, v.describe(kind, p, part)))
			}
		}
	}
	return v.joinSilence(found)
}

func (v *verifier) finding(kind Kind, p pin, t *tally, message string) Finding {
	w := &t.worst
	f := Finding{
		Kind: kind, Message: message, Signals: []string{p.String()}, Rows: t.listRows(), Pulses: t.count, excerpt: w.excerpt,
		Worst: &Case{Row: w.row, Frame: max(0, w.frame-v.frames.first), At: Nanoseconds(w.at), Size: Nanoseconds(w.size)},
	}
	if t.lines != 0 {
		f.Signals = v.hookup.lineNames(p, t.lines)
	}
	if kind == Overlap && w.size > 0 && t.rowCount == 1 {
		f.Rows = append(f.Rows, w.otherRow)
	}
	return f
}

// seen returns how many of a pin's pulses were matched.
func (v *verifier) seen(p pin) (count int64) {
	for i := range v.byRow {
		count += v.byRow[i].pins[p].seen
	}
	return count
}

// dropConsequences forgets the symptoms that follow from others.
func (v *verifier) dropConsequences() {
	var moved int64
	for p := range pins {
		if v.count(Stuck, p) > 0 {
			delete(v.tallies, complaint{Missing, p})
		}
		for _, kind := range []Kind{Late, Early, Long, Short, Extra, Glitch, Stuck, WrongAddress} {
			moved += v.count(kind, p)
		}
	}
	// The pulse that was run into is not at fault. Where neither is, one of them is enough.
	for p := range pins {
		t := v.tallies[complaint{Overlap, p}]
		if t != nil && t.worst.size == 0 && (moved > 0 || v.clock.skew != 0 || v.count(Overlap, p.other()) > 0) {
			delete(v.tallies, complaint{Overlap, p})
		}
	}
}

// joinSilence makes one finding of missing resets and missing selects in many rows.
func (v *verifier) joinSilence(found []Finding) []Finding {
	at := slices.IndexFunc(found, func(f Finding) bool { return f.Kind == Missing && len(f.Rows) > fewRows })
	if at < 0 || at+1 == len(found) || found[at+1].Kind != Missing || len(found[at+1].Rows) <= fewRows {
		return found
	}
	resets, selects := found[at], found[at+1]
	f := resets
	if selects.Worst.At < f.Worst.At {
		f = selects
	}
	f.Signals, f.Pulses = []string{"rst", "sel"}, resets.Pulses+selects.Pulses
	f.Rows = slices.Compact(slices.Sorted(slices.Values(slices.Concat(resets.Rows, selects.Rows))))
	f.Message = fmt.Sprintf("%d pulses are missing on rst and sel, from row %d of frame %d on", f.Pulses, f.Worst.Row, f.Worst.Frame)
	return slices.Replace(found, at, at+2, f)
}

// mismatch gives up on details if many pulses are far from their places, in several ways.
func (v *verifier) mismatch() []Finding {
	if v.near < int64(v.rows) && 8*v.near < v.pulses {
		return []Finding{{Kind: Mismatch, Signals: []string{"rst", "sel"}, Pulses: v.pulses - v.near, excerpt: v.opening,
			Message: "hardly any pulse fits this schedule; are these the right channels, and is the board playing this shot?"}}
	}
	for p := range pins {
		var ways int
		var wrong int64
		for _, kind := range []Kind{Extra, Missing, Late, Early} {
			t := v.tallies[complaint{kind, p}]
			if t != nil && t.count > max(v.seen(p)/10, 2*fewRows) && (kind == Extra || kind == Missing || math.Abs(t.worst.size) > 2*v.line) {
				ways, wrong = ways+1, wrong+t.count
			}
		}
		if ways > 1 {
			return []Finding{{Kind: Mismatch, Signals: []string{p.String()}, Pulses: wrong, excerpt: v.opening, Message: fmt.Sprintf(
				"%v does not follow this schedule: %d pulses are missing or out of place; is the board playing another shot?", p, wrong)}}
		}
	}
	return nil
}

func (v *verifier) tooShort() []Finding {
	var rows []int
	for row := range v.byRow {
		if r := &v.byRow[row]; !r.pins[rst].covered || !r.pins[sel].covered {
			rows = append(rows, row)
		}
	}
	if rows == nil {
		return nil
	}
	return []Finding{v.shortOf(rows)}
}

// shortOf says that the capture lacks some rows, or too much to tell which.
func (v *verifier) shortOf(rows []int) Finding {
	return Finding{Kind: TooShort, Rows: rows, Message: fmt.Sprintf(
		"the capture is too short: its %v leave out a pulse of %d of the %d rows; capture two frame times, %v, while the sequencer runs",
		Nanoseconds(v.slicer.end-v.slicer.start), cmp.Or(len(rows), v.rows), v.rows, Nanoseconds(2*v.period))}
}

func (v *verifier) wrongClock() []Finding {
	if math.Abs(v.worstDrift)*1e6 <= v.options.MaxDrift {
		return nil
	}
	rate := 1 + farther(v.clock.rate-1, v.worstDrift)
	return []Finding{{Kind: Clock, Message: fmt.Sprintf("the clock runs at %s, not %s: %s, where %g ppm is allowed; check the oscillator, and the analyser's sample rate",
		formatRate(v.tick*rate), formatRate(v.tick), formatDrift(rate), v.options.MaxDrift)}}
}

func (v *verifier) skewed() []Finding {
	skew := v.clock.skew
	if skew == 0 {
		return nil
	}
	kind, effect := Late, "short"
	if skew < 0 {
		kind, effect = Early, "long"
	}
	size := Nanoseconds(math.Abs(skew))
	return []Finding{{Kind: kind, Signals: []string{"rst"}, Pulses: v.seen(rst), excerpt: v.opening,
		Message: fmt.Sprintf("every rst pulse is %v %s against sel, so all exposures are %[1]v too %[3]s", size, kind, effect)}}
}

func (v *verifier) unknownLevels() []Finding {
	u := v.unknowns
	if u.count == 0 {
		return nil
	}
	var names []string
	for p := range pins {
		if u.wires&p.wire() != 0 {
			names = append(names, p.String())
		}
		names = append(names, v.hookup.lineNames(p, p.address(u.wires))...)
	}
	return []Finding{{Kind: Unknown, Signals: names, Pulses: u.count, Message: fmt.Sprintf(
		"the level of %s is x or z at %s%s", strings.Join(names, ", "), Nanoseconds(u.at).Exact(), times(u.count))}}
}

// jitter takes the place of a pin's timing symptoms if they go both ways in many rows.
func (v *verifier) jitter(p pin) []Finding {
	all := &tally{rows: make([]bool, v.rows)}
	var spread int
	kinds := []Kind{Late, Early, Short, Long}
	for _, kind := range kinds {
		if t := v.tallies[complaint{kind, p}]; t != nil {
			spread += oneIf(t.rowCount > fewRows && math.Abs(t.least) < 1.5*v.tolerance)
			if all.count += t.count; math.Abs(t.worst.size) > math.Abs(all.worst.size) {
				all.worst = t.worst
			}
			for row, hit := range t.rows {
				all.rows[row] = all.rows[row] || hit
			}
		}
	}
	if spread < 2 {
		return nil
	}
	for _, kind := range kinds {
		delete(v.tallies, complaint{kind, p})
	}
	return []Finding{v.finding(Jitter, p, all, fmt.Sprintf("%v jitters: %d of its %d pulses are off by more than %v; the worst is row %d, by %v",
		p, all.count, v.seen(p), Nanoseconds(v.tolerance), all.worst.row, Nanoseconds(math.Abs(all.worst.size))))}
}

// notes says what the capture could not show.
func (v *verifier) notes() []string {
	notes := []string{}
	if v.obstacle != nil {
		return notes
	}
	for p := range pins {
		if absent := v.needed &^ v.hookup.lines(p); absent != 0 {
			notes = append(notes, fmt.Sprintf("not captured, so not checked: %s", formatLines(p, absent)))
		}
	}
	if slots := v.repeatsEvery(); slots < v.rows {
		notes = append(notes, fmt.Sprintf("on these channels a frame looks the same %d times over, so row numbers may be shifted", v.rows/slots))
	}
	if v.hookup.lines(rst)|v.hookup.lines(sel) != 0 && v.tolerance >= min(v.setup, v.hold) {
		notes = append(notes, "set-up and hold are within the tolerance, so addresses were only checked to be steady during their pulses")
	}
	if idle := v.clock.scheduleTime(sel, v.slicer.end) - v.now; idle > v.period+v.line {
		notes = append(notes, fmt.Sprintf("the pulses stop %v before the capture does", Nanoseconds(idle*v.clock.rate)))
	}
	return notes
}
