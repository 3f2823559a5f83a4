package addrgen

// never is later than any edge, with room to add to it.
const never = Ticks(1) << 60

// A request is one row's wish for the reset pointer.
type request struct {
	want                Ticks // when the reset should start
	notBefore, notAfter Ticks // when it may
	earliest, latest    Ticks // when it can, leaving room for the others
}

// resets shares the one reset pointer among the rows.
//
// Pulses of equal length gain nothing by overtaking each other, so they keep the
// order of their wishes. The worst error is made as small as it can be; within
// that, each cluster of colliding pulses spreads evenly about its wishes, and a
// pulse that collides with none stays where it is.
type resets struct {
	all    []request // sorted by want
	at     []Ticks   // the result
	gap    Ticks     // least time from one reset's start to the next
	bus    bus
	blocks []block
}

// place finds r.at, and reports whether the requests can be met. With a period,
// the last reset must also leave room for the first one of the next period.
func (r *resets) place(period Ticks) bool {
	tolerance, ok := r.leastError(period)
	if !ok {
		return false
	}
	r.spread()
	r.findLatest(tolerance, never)
	first := &r.all[0]
	if period != 0 {
		r.findLatest(tolerance, first.latest+period)
	}
	r.at[0] = r.bus.nearest(r.at[0], first.earliest, first.latest)
	if period != 0 {
		r.findLatest(tolerance, r.at[0]+period)
	}
	for i := 1; i < len(r.all); i++ {
		q := &r.all[i]
		r.at[i] = r.bus.nearest(r.at[i], max(q.earliest, r.at[i-1]+r.gap), q.latest)
	}
	return true
}

// leastError finds the smallest tolerance for which findEarliest succeeds, and leaves its result.
func (r *resets) leastError(period Ticks) (tolerance Ticks, ok bool) {
	// Pushing colliding pulses only later costs twice the least error. That bound
	// is the answer unless a shared bus, a period or a very short exposure interferes.
	var push Ticks
	free := -never
	for i := range r.all {
		at := max(free, r.all[i].want)
		push, free = max(push, at-r.all[i].want), at+r.gap
	}
	enough := (push + 1) / 2
	tooSmall := enough - 1
	for step := r.gap; !r.findEarliest(enough, period); step *= 2 {
		if period != 0 && enough > period {
			return 0, false
		}
		tooSmall, enough = enough, enough+step
	}
	for enough-tooSmall > 1 {
		if middle := (tooSmall + enough) / 2; r.findEarliest(middle, period) {
			enough = middle
		} else {
			tooSmall = middle
		}
		if enough-tooSmall == 1 {
			r.findEarliest(enough, period)
		}
	}
	return enough, true
}

// findEarliest packs the resets as early as the tolerance allows, and reports whether they fit.
func (r *resets) findEarliest(tolerance, period Ticks) bool {
	free := -never
	for {
		for i := range r.all {
			q := &r.all[i]
			q.earliest = r.bus.next(max(q.want-tolerance, q.notBefore, free))
			if q.earliest > min(q.want+tolerance, q.notAfter) {
				return false
			}
			free = q.earliest + r.gap
		}
		// Every line has room for a reset, so a second lap is the last.
		if free -= period; period == 0 || free <= r.all[0].earliest {
			return true
		}
	}
}

// findLatest packs the resets as late as the tolerance allows, before another at time next.
func (r *resets) findLatest(tolerance, next Ticks) {
	for i := len(r.all) - 1; i >= 0; i-- {
		q := &r.all[i]
		q.latest = r.bus.previous(min(q.want+tolerance, q.notAfter, next-r.gap))
		next = q.latest
	}
}

// A block is a run of resets that follow each other without a pause.
type block struct {
	first, count int
	// The block starts at its first reset's wish plus offset/count.
	offset Ticks
}

// spread sets r.at to the times with the least squared error, heeding only the
// gap. It is isotonic regression, by pooling adjacent blocks that overlap.
func (r *resets) spread() {
	start := func(b block) Ticks {
		if b.count == 1 {
			return r.all[b.first].want
		}
		return r.all[b.first].want + b.offset/Ticks(b.count)
	}
	r.blocks = resize(r.blocks, len(r.all))[:0]
	for i := range r.all {
		b := block{first: i, count: 1}
		for len(r.blocks) > 0 {
			before := r.blocks[len(r.blocks)-1]
			length := Ticks(before.count) * r.gap
			if start(before)+length <= start(b) {
				break
			}
			before.offset += b.offset + Ticks(b.count)*(r.all[b.first].want-length-r.all[before.first].want)
			before.count += b.count
			b, r.blocks = before, r.blocks[:len(r.blocks)-1]
		}
		r.blocks = append(r.blocks, b)
	}
	r.at = resize(r.at, len(r.all))
	for _, b := range r.blocks {
		at := start(b)
		for i := range b.count {
			r.at[b.first+i] = at + Ticks(i)*r.gap
		}
	}
}
