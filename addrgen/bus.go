package addrgen

// bus says when a reset may start on a shared address bus: from first to last
// ticks into each line, the part that SEL leaves free. The zero value is always free.
type bus struct{ line, first, last Ticks }

// resetGap returns the least time from one reset's start to the next pulse's on the same bus.
func (t Timing) resetGap() Ticks { return t.Reset + t.Hold + t.Setup }

// sharedBus returns the bus of a sensor that has a close at time 0.
func (t Timing) sharedBus() bus {
	return bus{line: t.Line, first: t.Select + t.Hold + t.Setup, last: t.Line - t.resetGap()}
}

// next returns the first free time at or after t.
func (b bus) next(t Ticks) Ticks {
	if b.line == 0 {
		return t
	}
	return max(t, roundUp(t-b.last, b.line)+b.first)
}

// previous returns the last free time at or before t.
func (b bus) previous(t Ticks) Ticks {
	if b.line == 0 {
		return t
	}
	return min(t, roundDown(t-b.first, b.line)+b.last)
}

// nearest returns the free time nearest to t between from and to, which must itself be free.
func (b bus) nearest(t, from, to Ticks) Ticks {
	t = min(max(t, b.next(from)), to)
	before, after := b.previous(t), b.next(t)
	if t-before <= after-t {
		return before
	}
	return after
}
