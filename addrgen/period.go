package addrgen

// maxProbes bounds the search for a period to some tens of milliseconds. Only
// thousands of unrelated exposures that differ by seconds come near it.
const maxProbes = 1 << 22

// freePeriod returns the shortest period, from p on in multiples of step, at
// which the next frame's resets fall between this frame's. Past maxProbes it
// settles for the period at which they follow this frame's last.
func (r *resets) freePeriod(p, step Ticks) Ticks {
	at, gap := r.at, r.gap
	end := at[len(at)-1] + gap
	// Reset i of the next frame is held against reset j of this one. A collision
	// rules out every period up to the one that clears it, and the sweep goes on
	// from there; a period is free once a whole sweep has met none.
	i, j, collided := 0, 0, false
	for range maxProbes {
		t := at[i] + p
		if t >= end {
			if !collided {
				return p
			}
			i, j, collided = 0, 0, false
			continue
		}
		for at[j]+gap <= t {
			j++
		}
		if at[j] >= t+gap {
			i++
			continue
		}
		p, collided = at[j]+gap-at[i], true
		if step > 1 {
			p = roundUp(p, step)
		}
	}
	return max(p, roundUp(end-at[0], step))
}
