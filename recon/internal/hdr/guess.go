package hdr

// guess returns colour planes to start from: the anchors, interpolated linearly,
// and smoothed where their light is lost in noise.
func (t *tile) guess() []float32 {
	period := t.mosaic.Period()
	for first := range min(period, len(t.rows)) {
		anchors := t.members(0, period, first)
		for y := t.area.Min.Y; y < t.area.Max.Y && len(anchors) > 0; y++ {
			above, below, part := between(anchors, float64(y))
			t.addAnchor(y, above, float32(1-part))
			t.addAnchor(y, below, float32(part))
		}
	}
	calm, scratch, noise := t.work[:t.size], t.residual, 5*t.noise.Read
	for c := range t.channels() {
		plane := t.colors[c*t.size:][:t.size]
		copy(calm, plane)
		soften(calm, scratch, t.stride, 1, 2)
		for i, v := range calm {
			plane[i] = v + (plane[i]-v)*v*v/(v*v+noise)
		}
	}
	return t.colors
}

// addAnchor adds a share of each colour of an anchor to the tile's row y.
func (t *tile) addAnchor(y, anchor int, share float32) {
	period, src := t.mosaic.Period(), t.light.Row(0, anchor)
	for phase := range min(period, len(src)) {
		c, weight := t.mosaic.Channel(phase, anchor), share/2/t.rows[anchor].gain
		if c == 1 { // both rows of a pair have green
			weight /= 2
		}
		out := t.colors[c*t.size+t.index(t.area.Min.X, y):][:t.stride]
		last := phase + (len(src)-1-phase)/period*period
		for i := range out {
			x := min(max(t.area.Min.X+i, phase), last)
			aside := (x - phase) & (period - 1)
			out[i] += weight * (src[x-aside] + src[x+aside])
		}
	}
}
