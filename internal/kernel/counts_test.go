package kernel

import "testing"

func TestCountsTwins(t *testing.T) {
	twins(t, "Unpack8", 0, func(r *rows) { Unpack8(r.counts(0), r.bytes(0)) })
	twins(t, "MaskCounts", 0, func(r *rows) { MaskCounts(r.counts(0), r.counts(0), 1023) })
	twins(t, "ClipCounts", 0, func(r *rows) { ClipCounts(r.counts(0), 4095) })
}
