package addrgen

import "math/bits"

// sorter orders up to MaxRows items by time, stably. It is a radix sort, which
// is several times as fast as comparing, and keeps its memory.
type sorter struct {
	times        []Ticks
	order, spare []uint16
}

// reset prepares for items 0 to n−1, each of which must then be set.
func (s *sorter) reset(n int) {
	s.times, s.order, s.spare = resize(s.times, n), resize(s.order, n), resize(s.spare, n)
}

func (s *sorter) set(item int, t Ticks) { s.times[item], s.order[item] = t, uint16(item) }

// sort returns the items, earliest first.
func (s *sorter) sort() []uint16 {
	first, last := never, -never
	for _, t := range s.times {
		first, last = min(first, t), max(last, t)
	}
	const digitBits = 8
	for shift := 0; shift < bits.Len64(uint64(last-first)); shift += digitBits {
		var starts [1 << digitBits]int32
		for _, t := range s.times {
			starts[uint8((t-first)>>shift)]++
		}
		var total int32
		for digit, count := range starts {
			starts[digit], total = total, total+count
		}
		for _, item := range s.order {
			digit := uint8((s.times[item] - first) >> shift)
			s.spare[starts[digit]] = item
			starts[digit]++
		}
		s.order, s.spare = s.spare, s.order
	}
	return s.order
}
