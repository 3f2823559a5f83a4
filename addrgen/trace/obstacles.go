package trace

import (
	"fmt"
	"math"
	"strings"
)

// tooCoarse refuses samples that could miss a pulse, or hide an error of the size asked.
func (v *verifier) tooCoarse() *Finding {
	needed, purpose := v.coarsestStep(), "to show every pulse and every gap"
	if v.asked > 0 && v.asked < needed {
		needed, purpose = v.asked, fmt.Sprintf("for a tolerance of %v", Nanoseconds(v.asked))
	}
	if v.step <= needed*1.01 || v.stepKnown && v.asked == 0 && v.step <= 1 { // a nanosecond holds any tick
		return nil
	}
	remedy := ""
	if v.stepInferred {
		remedy = "; that rate is inferred from the edges, so give --sample-rate if it is wrong"
	}
	return &Finding{Kind: TooCoarse, Message: fmt.Sprintf("the capture is sampled at %s, but must be at %s or more %s%s",
		formatRate(v.step), formatRate(needed), purpose, remedy)}
}

func (v *verifier) noPulses(a *aligner) *Finding {
	if len(a.seen[rst])+len(a.seen[sel]) > 0 {
		return nil
	}
	if length := a.end - a.start; length < v.period {
		return &Finding{Kind: TooShort, Message: fmt.Sprintf("there are no pulses in these %v; capture two frame times, %v", Nanoseconds(length), Nanoseconds(2*v.period))}
	}
	return &Finding{Kind: Missing, Signals: []string{"rst", "sel"}, Message: fmt.Sprintf(
		"there are no pulses on rst or sel in %v; check the probes and the ground, and that the sequencer runs", Nanoseconds(a.end-a.start))}
}

// misconnected knows the slips of a bench by the lengths of pulses and gaps: crossed probes, and active-low pins.
func (v *verifier) misconnected(a *aligner) *Finding {
	var high, low, gap [pins]float64
	for p := range pins {
		var highs, lows, gaps []float64
		for i := 1; i < len(a.seen[p]); i++ {
			highs, lows = append(highs, a.seen[p][i].fall-a.seen[p][i].rise), append(lows, a.seen[p][i].rise-a.seen[p][i-1].fall)
		}
		for k := range int64(v.rows) {
			gaps = append(gaps, v.trains[p].gapBefore(k)-v.trains[p].width)
		}
		if len(highs) >= 4 {
			high[p], low[p], gap[p] = quantile(highs, 0.5), quantile(lows, 0.5), quantile(gaps, 0.5)
		}
	}
	slack := max(v.step, v.findGrid()/2)
	near := func(seen, wanted float64) bool { return seen > 0 && math.Abs(seen-wanted) <= wanted/20+slack }
	far := func(seen, wanted float64) bool { return math.Abs(seen-wanted) > wanted/5+2*slack }
	width := [pins]float64{v.trains[rst].width, v.trains[sel].width}
	channel := func(p pin) string { return v.hookup.names[p.String()] }
	if near(high[rst], width[sel]) && near(high[sel], width[rst]) && far(high[rst], width[rst]) {
		return &Finding{Kind: Swapped, Signals: []string{"rst", "sel"}, Message: fmt.Sprintf(
			"rst and sel are swapped: each has the other's pulses; if only the probes are, use --map 'rst=%s,sel=%s'", channel(sel), channel(rst))}
	}
	var inverted, remedies []string
	for p := range pins {
		if near(low[p], width[p]) && far(high[p], width[p]) && (near(high[p], gap[p]) || p == rst && far(high[p], width[p]*high[sel]/width[sel])) {
			inverted, remedies = append(inverted, p.String()), append(remedies, p.String()+"="+strings.TrimPrefix("!"+channel(p), "!!"))
		}
	}
	if inverted == nil {
		return nil
	}
	return &Finding{Kind: Inverted, Signals: inverted, Message: fmt.Sprintf(
		"the pulses on %s are upside down; if that is meant, use --map '%s'", strings.Join(inverted, " and "), strings.Join(remedies, ","))}
}
