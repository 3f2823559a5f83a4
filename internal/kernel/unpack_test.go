package kernel

import (
	"slices"
	"testing"
	"time"
)

func TestUnpackTwins(t *testing.T) {
	twins(t, "Unpack10", 0, func(r *rows) { Unpack10(r.counts(0), r.bytes((r.n+3)/4*5-r.n)) })
	twins(t, "Unpack12", 0, func(r *rows) { Unpack12(r.counts(0), r.bytes((r.n+1)/2*3-r.n)) })
}

func TestUnpackPutsTheFirstPixelInTheLowestBits(t *testing.T) {
	got := make([]uint16, 4)
	Unpack10(got, []byte{0xff, 0x00, 0x80, 0x01, 0b00_01_10_11})
	if want := []uint16{1023, 2, 513, 4}; !slices.Equal(got, want) {
		t.Errorf("RAW10 gives %v, want %v", got, want)
	}
	Unpack12(got, []byte{0xab, 0x12, 0x3c, 0xff, 0x00, 0x0f})
	if want := []uint16{0xabc, 0x123, 0xfff, 0}; !slices.Equal(got, want) {
		t.Errorf("RAW12 gives %x, want %x", got, want)
	}
}

// BenchmarkUnpack10 unpacks a 1080p frame row by row, taking turns with a copy of the result.
func BenchmarkUnpack10(b *testing.B) {
	const width, height, stride = 1920, 1080, 2400
	packed := slices.Repeat([]byte{1, 2, 3}, stride*height/3)
	frame, other := make([]uint16, width*height), slices.Repeat([]uint16{1}, width*height)
	var unpacking, copying time.Duration
	for b.Loop() {
		start := time.Now()
		for y := range height {
			Unpack10(frame[y*width:][:width], packed[y*stride:])
		}
		middle := time.Now()
		copy(frame, other)
		unpacking, copying = unpacking+middle.Sub(start), copying+time.Since(middle)
	}
	b.ReportMetric(float64(unpacking)/float64(copying), "×copy")
}
