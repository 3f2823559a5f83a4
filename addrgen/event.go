package addrgen

import (
	"math/bits"
	"slices"

	"github.com/rowcam/rowcam/internal/protocol"
)

// An event is a word of a table with its tick in place of its wait. The tick
// fills the high bits, so events sort by time, and move in time by addition.
type event int64

const (
	actionBits = 32 - protocol.WaitBits
	// maxPeriod leaves room for a bridge, whose events span up to three periods.
	maxPeriod Ticks = 1 << (63 - actionBits - 2)
)

func newEvent(at Ticks, op protocol.Op, operand uint16) event {
	return event(at)<<actionBits | event(op)<<16 | event(operand)
}

func (e event) at() Ticks           { return Ticks(e >> actionBits) }
func (e event) op() protocol.Op     { return protocol.Op(e >> 16 & 7) }
func (e event) operand() uint16     { return uint16(e) }
func (e event) moved(t Ticks) event { return e + event(t)<<actionBits }

// splitAt parts sorted events into those before a tick and the rest.
func splitAt(events []event, t Ticks) (before, rest []event) {
	i, _ := slices.BinarySearch(events, event(0).moved(t))
	return events[:i], events[i:]
}

// merge fills dst with the events of two sorted lists, each moved by its own offset.
func merge(dst, a []event, moveA Ticks, b []event, moveB Ticks) []event {
	dst = resize(dst, len(a)+len(b))
	i, j := 0, 0
	for i < len(a) && j < len(b) {
		// Which list is next cannot be predicted, so this is arithmetic and not a branch.
		x, y := a[i].moved(moveA), b[j].moved(moveB)
		dst[i+j] = min(x, y)
		fromA := int(uint64(x-y) >> 63)
		i, j = i+fromA, j+1-fromA
	}
	for k, e := range a[i:] {
		dst[i+j+k] = e.moved(moveA)
	}
	for k, e := range b[j:] {
		dst[i+j+k] = e.moved(moveB)
	}
	return dst
}

// sortSpaced sorts events from tick 0 to last by radix, and returns them and the spare
// buffer, which may have changed places. It ignores the bits of time below the spacing:
// events that lie closer than that may stay out of order.
func sortSpaced(events, spare []event, last, spacing Ticks) (_, _ []event) {
	const maxDigit = 9
	low := bits.Len64(uint64(spacing)) - 1
	width := max(1, bits.Len64(uint64(last))-low)
	passes := (width + maxDigit - 1) / maxDigit
	digit := (width + passes - 1) / passes
	mask := event(1<<digit-1) & (1<<maxDigit - 1)

	spare = resize(spare, len(events))
	for pass := range passes {
		shift := uint(actionBits+low+pass*digit) & 63
		var place [1 << maxDigit]uint32
		for _, e := range events {
			place[e>>shift&mask]++
		}
		var sum uint32
		for d, count := range place[:mask+1] {
			place[d], sum = sum, sum+count
		}
		for _, e := range events {
			d := e >> shift & mask
			spare[place[d]] = e
			place[d]++
		}
		events, spare = spare, events
	}
	return events, spare
}

// appendWords appends the words that play sorted events, from tick now up to tick end.
func appendWords(dst []uint32, events []event, now, end Ticks) []uint32 {
	if len(events) == 0 {
		return appendWait(dst, end-now)
	}
	dst = appendWait(slices.Grow(dst, len(events)+1), events[0].at()-now)
	for i, e := range events {
		next := end
		if i+1 < len(events) {
			next = events[i+1].at()
		}
		word, wait := uint32(e)<<protocol.WaitBits, next-e.at()
		if wait <= protocol.MaxWait {
			dst = append(dst, word|uint32(wait))
			continue
		}
		// A word takes time to run, so the extra one keeps clear of the events on both sides.
		dst = appendWait(append(dst, word|protocol.MaxWait/2), wait-protocol.MaxWait/2)
	}
	return dst
}

// appendWait appends the words, if any, that let some ticks pass.
func appendWait(dst []uint32, wait Ticks) []uint32 {
	for ; wait > protocol.MaxLongWait; wait -= protocol.MaxLongWait - protocol.MaxWait {
		dst = append(dst, protocol.MaxLongWait-protocol.MaxWait)
	}
	if wait > 0 {
		dst = append(dst, uint32(wait))
	}
	return dst
}
