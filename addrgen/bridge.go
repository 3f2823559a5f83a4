package addrgen

import (
	"slices"

	"github.com/rowcam/rowcam/internal/protocol"
)

// A timeline is the working memory for laying one frame over the rest of another.
type timeline struct {
	lanes      [laneCount][]event
	all, spare []event
}

// overlap returns, in order, what follows one period of from: the rest of
// its frame, and the first period of a frame of to that starts after a delay.
func (l *timeline) overlap(from, to *Table, delay Ticks) []event {
	for lane := range l.lanes {
		_, rest := splitAt(from.lanes[lane], from.period)
		start, _ := splitAt(to.lanes[lane], to.period)
		l.lanes[lane] = merge(l.lanes[lane], rest, -from.period, start, delay)
	}
	l.all = merge(l.all, l.lanes[resetLane], 0, l.lanes[selectLane], 0)
	if len(l.lanes[strobeLane]) == 0 {
		return l.all
	}
	l.spare = merge(l.spare, l.all, 0, l.lanes[strobeLane], 0)
	return l.spare
}

// idle stands for a nil table.
var idle Table

func orIdle(t *Table) *Table {
	if t == nil {
		return &idle
	}
	return t
}

// appendBridge adds the table that is played once between two others: it holds the rest of from's
// last frame and the start of to's first. The new frame starts one period of from, plus the
// delay, after the old; the delay is the least that leaves both schedules unchanged.
// From an idle table it starts cold, and to one it only finishes its frame.
func appendBridge(dst []uint32, l *timeline, from, to *Table, how protocol.Ending) (_ []uint32, delay Ticks) {
	if canOverlap(from, to) {
		delay = leastDelay(from, to)
		dst = appendWords(dst, l.overlap(from, to, delay), 0, delay+to.period)
		return append(dst, endWord(how)), delay
	}

	delay = max(protocol.MinSpacing, from.end()-from.period)
	dst = appendWords(dst, l.overlap(from, &idle, 0), 0, delay)
	if to.Rows() > 0 {
		for register, value := range to.registers() {
			dst = append(dst, protocol.SetWord(protocol.Register(register), uint32(value)))
			delay += protocol.WordTicks
		}
		if to.triggered {
			dst = append(dst, protocol.Word(protocol.OpTrigger, 0, 0))
		}
		dst = appendWords(dst, l.overlap(&idle, to, 0), 0, to.period)
	}
	return append(dst, endWord(how)), delay
}

// canOverlap reports whether a frame of to may start before one of from has ended.
// It may not if the rows or the pulses change, or if nobody knows when it will start.
func canOverlap(from, to *Table) bool {
	return to.Rows() > 0 && to.Rows() == from.Rows() && to.timing == from.timing && to.shared == from.shared && !to.triggered
}

func (t *Table) registers() [protocol.Registers]Ticks {
	values := [protocol.Registers]Ticks{
		protocol.RegSetup:  t.timing.Setup - 1,
		protocol.RegHold:   t.timing.Hold - 1,
		protocol.RegReset:  t.timing.Reset - 1,
		protocol.RegSelect: t.timing.Select - 1,
	}
	if t.shared {
		values[protocol.RegShared] = 1
	}
	return values
}

// leastDelay returns how long after from's period a frame of to can start.
func leastDelay(from, to *Table) Ticks {
	start := earliestStart(from, to)
	pairs := [][2]int{{resetLane, resetLane}}
	if to.shared {
		pairs = append(pairs, [2]int{selectLane, resetLane}, [2]int{resetLane, selectLane})
	}
	for i := 0; i < len(pairs); {
		a, b := pairs[i][0], pairs[i][1]
		lengthA, lengthB := to.busy(a), to.busy(b)
		if a == b {
			lengthA, lengthB = to.spacing(a), to.spacing(b)
		}
		if push := firstOverlap(from.lanes[a], lengthA, to.lanes[b], lengthB, start); push > 0 {
			start, i = start+push, 0
		} else {
			i++
		}
	}
	return start - from.period
}

// earliestStart returns the first tick of from's frame at which a frame of to resets no row
// before it is read, and begins its readout and its strobes after from's have ended.
func earliestStart(from, to *Table) Ticks {
	start := from.period
	for _, reset := range to.lanes[resetLane] {
		start = max(start, from.done[reset.operand()]-reset.at())
	}
	for lane, gap := range [...]Ticks{selectLane: max(to.timing.Line, to.spacing(selectLane)), strobeLane: to.spacing(strobeLane)} {
		old := from.lanes[lane]
		if lane == resetLane || len(old) == 0 {
			continue
		}
		first := to.period // at the latest, they end with the bridge
		if len(to.lanes[lane]) > 0 {
			first = min(first, to.lanes[lane][0].at())
		}
		start = max(start, old[len(old)-1].at()+gap-first)
	}
	return start
}

// firstOverlap finds the first event of b, moved by start, that overlaps one of a,
// and returns how much later it would be clear of it. It returns 0 if none does.
func firstOverlap(a []event, lengthA Ticks, b []event, lengthB, start Ticks) Ticks {
	_, a = splitAt(a, b[0].at()+start-lengthA)
	for len(a) > 0 && len(b) > 0 {
		endA, startB := a[0].at()+lengthA, b[0].at()+start
		switch {
		case endA <= startB:
			a = a[1:]
		case startB+lengthB <= a[0].at():
			b = b[1:]
		default:
			return endA - startB
		}
	}
	return 0
}

// Batch returns the words that follow a running table with one frame of each table of a burst,
// and then repeat the last. They are a chain of bridges and a loop, to be committed together.
// It also returns the delay of each bridge. Nil tables are idle.
func Batch(running *Table, burst ...*Table) (words []uint32, delays []Ticks) {
	var l timeline
	from := orIdle(running)
	delays = make([]Ticks, len(burst))
	for i, to := range burst {
		how := protocol.EndOnce
		if i == len(burst)-1 {
			how = protocol.EndHandOver
		}
		words, delays[i] = appendBridge(words, &l, from, orIdle(to), how)
		from = orIdle(to)
	}
	return slices.Concat(words, from.Words()), delays
}
