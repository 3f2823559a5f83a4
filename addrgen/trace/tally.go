package trace

import (
	"math"
	"slices"
)

// complaint is one kind of symptom on one pin.
type complaint struct {
	kind Kind
	pin  pin
}

// symptom is something wrong with one pulse.
type symptom struct {
	due
	at       float64 // on the capture's clock
	seen     suspect // zero if it is missing
	size     float64
	lines    lines
	otherRow int
	stray    bool // due is only the nearest pulse
	excerpt  *excerpt
}

// fewRows is the most rows that get a finding each for one complaint. More have a common cause.
const fewRows = 3

// tally sums up a complaint in bounded memory.
type tally struct {
	count    int64
	rows     []bool
	rowCount int
	lines    lines
	least    float64 // the smallest size
	worst    symptom
	// first has a tally for each of the first few rows.
	first []*tally
}

func (j *judge) add(what complaint, s symptom, c *clock) *tally {
	t := j.tallies[what]
	if t == nil {
		t = &tally{rows: make([]bool, j.plan.rows)}
		j.tallies[what] = t
	}
	if !t.rows[s.row] {
		t.rows[s.row] = true
		if t.rowCount++; t.rowCount <= fewRows {
			t.first = append(t.first, &tally{rowCount: 1, worst: s})
		}
	}
	note := func(t *tally) {
		if t.count == 0 || math.Abs(s.size) < math.Abs(t.least) {
			t.least = s.size
		}
		if t.count == 0 || math.Abs(s.size) > math.Abs(t.worst.size) {
			if s.excerpt == nil {
				s.excerpt = j.excerpt(what, &s, c)
			}
			t.worst = s
		}
		t.count, t.lines = t.count+1, t.lines|s.lines
	}
	note(t)
	if i := slices.IndexFunc(t.first, func(t *tally) bool { return t.worst.row == s.row }); i >= 0 {
		note(t.first[i])
	}
	return t
}

// count returns how many pulses drew a complaint.
func (j *judge) count(kind Kind, p pin) int64 {
	if t := j.tallies[complaint{kind, p}]; t != nil {
		return t.count
	}
	return 0
}

// listRows returns the rows of a tally, in order.
func (t *tally) listRows() []int {
	if t.rows == nil {
		return []int{t.worst.row}
	}
	var rows []int
	for row, hit := range t.rows {
		if hit {
			rows = append(rows, row)
		}
	}
	return rows
}
