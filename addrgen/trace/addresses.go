package trace

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"
)

// addressFindings explains a pin's wrong addresses: by faults of single wires
// where those fit nearly all rows, and what is left by the order of the rows.
func (v *verifier) addressFindings(p pin) []Finding {
	t := v.tallies[complaint{WrongAddress, p}]
	if t == nil {
		return nil
	}
	var found []Finding
	var explained lines
	usual := v.usualAddresses(p)
	for line := range busWidth {
		if t.lines&^explained&(1<<line) == 0 {
			continue
		}
		if kind, wires, message := v.wireFault(p, line, usual); kind != "" {
			f := v.finding(kind, p, t, message)
			f.Signals, f.Rows, f.Pulses = v.hookup.lineNames(p, wires), nil, 0
			found, explained = append(found, f), explained|wires
		}
	}

	mask := v.hookup.lines(p) &^ explained
	rest := &tally{rows: make([]bool, v.rows), worst: t.worst, lines: t.lines & mask}
	var wanted, got []lines
	for row := range v.byRow {
		if r := &v.byRow[row].pins[p]; r.wrongLines&mask != 0 {
			rest.rows[row], rest.rowCount, rest.count = true, rest.rowCount+1, rest.count+r.wrong
			wanted, got = append(wanted, lines(row)&mask), append(got, r.address&mask)
		}
	}
	if rest.rowCount == 0 {
		return found
	}
	if !rest.rows[rest.worst.row] {
		rest.worst.row = slices.Index(rest.rows, true)
	}
	row, address := rest.worst.row, v.byRow[rest.worst.row].pins[p].address
	seen := fmt.Sprintf("address %d on the captured lines", address)
	if v.knowsRows(p) {
		seen = fmt.Sprintf("row %d", address)
	}
	kind, message := WrongAddress, fmt.Sprintf("%s is wrong: the %v pulse of row %d goes to %s", strings.Join(v.hookup.lineNames(p, rest.lines), ", "), p, row, seen)
	slices.Sort(wanted)
	if slices.Sort(got); slices.Equal(wanted, got) {
		kind, message = WrongOrder, fmt.Sprintf("%v takes the rows in a wrong order: in the place of row %d comes %s", p, row, seen)
	} else if bits.OnesCount16(uint16(rest.lines)) > 1 {
		message = fmt.Sprintf("the %v pulse of row %d goes to %s", p, row, seen)
	}
	if rest.rowCount > 1 {
		message += fmt.Sprintf("; %d rows are affected", rest.rowCount)
	}
	f := v.finding(kind, p, rest, message)
	if rest.worst.row != t.worst.row {
		f.Worst, f.excerpt = nil, nil // the case that was kept belongs to a wire's fault
	}
	return append(found, f)
}

// usualAddresses returns, for each row that was seen, its number and the address that it mostly got.
func (v *verifier) usualAddresses(p pin) (pairs [][2]lines) {
	for row := range v.byRow {
		if r := &v.byRow[row].pins[p]; 2*r.wrong > r.seen {
			pairs = append(pairs, [2]lines{lines(row), r.address})
		} else if r.seen > 0 {
			pairs = append(pairs, [2]lines{lines(row), lines(row)})
		}
	}
	return pairs
}

// wireFault looks for a simple rule behind what one address line carries.
func (v *verifier) wireFault(p pin, line int, usual [][2]lines) (kind Kind, wires lines, message string) {
	misses := func(line int, rule func(row lines) lines) (count int) {
		for _, pair := range usual {
			count += int((pair[1]>>line ^ rule(pair[0])) & 1)
		}
		return count
	}
	bit := func(line int) func(lines) lines { return func(row lines) lines { return row >> line } }
	wrong := misses(line, bit(line))
	follows := func(line int, rule func(lines) lines) bool { return 10*misses(line, rule) < wrong }
	name := func(line int) string { return v.hookup.lineNames(p, 1<<line)[0] }
	switch {
	case len(usual) < min(v.rows, 8):
		return "", 0, ""
	case follows(line, func(lines) lines { return 0 }):
		return Stuck, 1 << line, name(line) + " is stuck low"
	case follows(line, func(lines) lines { return 1 }):
		return Stuck, 1 << line, name(line) + " is stuck high"
	case follows(line, func(row lines) lines { return ^row >> line }):
		return Inverted, 1 << line, name(line) + " is inverted"
	}
	for other := range busWidth {
		switch captured := v.hookup.lines(p)>>other&1 == 1; {
		case other == line:
		case follows(line, bit(other)) && captured && follows(other, bit(line)):
			return Swapped, 1<<line | 1<<other, fmt.Sprintf("%s and %s are swapped", name(line), name(other))
		case follows(line, bit(other)):
			return Swapped, 1 << line, fmt.Sprintf("%s carries bit %d of the address", name(line), other)
		}
	}
	return "", 0, ""
}

// otherOrder replaces all findings if both pins go to most rows at the wrong times, as another readout order does.
func (v *verifier) otherOrder(found []Finding) []Finding {
	both := slices.DeleteFunc(slices.Clone(found), func(f Finding) bool {
		return f.Kind != WrongOrder && f.Kind != WrongAddress || len(f.Rows) <= max(v.rows/2, 2*fewRows)
	})
	if len(both) != int(pins) || both[sel].Kind != WrongOrder {
		return nil
	}
	both[sel].Message += ", and rst is as far off; is the board playing another shot?"
	return both[sel:]
}
