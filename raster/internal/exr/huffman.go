package exr

const (
	longestCode = 58
	// In the table of code lengths, 59 to 62 skip 2 to 5 symbols, and 63 skips 6 and a byte's worth.
	shortSkip, longSkip = 59, 63
)

// bitReader reads from the high end of each byte, and yields zeros past the end.
type bitReader struct {
	data []byte
	at   uint64
}

func (r *bitReader) bits(n int) (v uint64) {
	for range n {
		v <<= 1
		if i := r.at / 8; i < uint64(len(r.data)) {
			v |= uint64(r.data[i] >> (7 - r.at%8) & 1)
		}
		r.at++
	}
	return v
}

// huffman is a canonical code in which the longest codes have the lowest values.
type huffman struct {
	first   [longestCode + 1]uint64
	symbols [longestCode + 1][]int32
}

func readHuffman(r *bitReader, from, to int) *huffman {
	h := new(huffman)
	for symbol := from; symbol <= to; symbol++ {
		switch length := int(r.bits(6)); {
		case length == longSkip:
			symbol += int(r.bits(8)) + 5
		case length >= shortSkip:
			symbol += length - shortSkip + 1
		case length > 0:
			h.symbols[length] = append(h.symbols[length], int32(symbol))
		}
	}
	for length := longestCode; length > 1; length-- {
		h.first[length-1] = (h.first[length] + uint64(len(h.symbols[length]))) / 2
	}
	r.at = (r.at + 7) &^ 7
	return h
}

// next returns a symbol, or -1.
func (h *huffman) next(r *bitReader) int {
	var code uint64
	for length := 1; length <= longestCode; length++ {
		code = code<<1 | r.bits(1)
		if i := code - h.first[length]; i < uint64(len(h.symbols[length])) {
			return int(h.symbols[length][i])
		}
	}
	return -1
}

// expandHuffman decodes n words. The highest symbol repeats the last word, as often as the next byte says.
func expandHuffman(data []byte, n int) ([]uint16, error) {
	c := &cursor{data: data}
	lowest, repeat, _, length, _ := c.int(), c.int(), c.int(), c.unsigned(4), c.int()
	if c.short || lowest < 0 || repeat < lowest || repeat > 1<<16 {
		return nil, errDamaged
	}
	r := &bitReader{data: c.data}
	code := readHuffman(r, lowest, repeat)
	end := r.at + length
	if end > 8*uint64(len(r.data)) {
		return nil, errDamaged
	}
	var words []uint16
	for r.at < end && len(words) < n {
		switch symbol := code.next(r); {
		case symbol < 0 || symbol == repeat && len(words) == 0:
			return nil, errDamaged
		case symbol == repeat:
			for range r.bits(8) {
				words = append(words, words[len(words)-1])
			}
		default:
			words = append(words, uint16(symbol))
		}
	}
	if len(words) != n || r.at > end {
		return nil, errDamaged
	}
	return words, nil
}
