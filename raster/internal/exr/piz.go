package exr

import "math/bits"

// expandPIZ undoes, in turn, a Huffman code, a Haar wavelet on each channel, and
// a renumbering of the 16-bit words that skips those which do not occur.
func (h *header) expandPIZ(b block, size int) ([]byte, error) {
	c := &cursor{data: b.data}
	values := []uint16{0}
	for i, last := c.unsigned(2), c.unsigned(2); i <= last && i < 1<<13; i++ {
		for used := c.unsigned(1); used != 0; used &= used - 1 {
			if v := uint16(8*i) + uint16(bits.TrailingZeros64(used)); v != 0 {
				values = append(values, v)
			}
		}
	}
	words, err := expandHuffman(c.take(c.int()), size/2)
	if err != nil {
		return nil, err
	}

	merge := merge16
	if len(values) <= 1<<14 {
		merge = merge14
	}
	lines, start := make([]byte, size), 0
	for _, ch := range h.channels {
		step := ch.size / 2 // a float is two words, transformed apart
		plane := words[:b.width*b.height*step]
		for word := range step {
			inverseWavelet(plane[word:], b.width, b.height, step, merge)
		}
		for y := range b.height {
			line := lines[y*b.width*h.pixelSize+start:]
			for x, rank := range plane[y*b.width*step:][:b.width*step] {
				if int(rank) >= len(values) {
					return nil, errDamaged
				}
				le.PutUint16(line[2*x:], values[rank])
			}
		}
		words, start = words[len(plane):], start+b.width*ch.size
	}
	return lines, nil
}

// merge14 turns a mean and a difference back into two words of at most 14 bits.
func merge14(mean, difference uint16) (a, b uint16) {
	d := int16(difference)
	a = mean + uint16(d&1+d>>1)
	return a, a - difference
}

// merge16 does so for words of any size, modulo 2^16.
func merge16(mean, difference uint16) (a, b uint16) {
	b = mean - difference>>1
	return difference + b - 0x8000, b
}

// inverseWavelet works in place from the coarsest level down, on words that lie
// step apart. A column or row left over at a level is merged one way only.
func inverseWavelet(words []uint16, width, height, step int, merge func(uint16, uint16) (uint16, uint16)) {
	pair := func(i, j int) { words[i], words[j] = merge(words[i], words[j]) }
	for gap := 1 << bits.Len(uint(min(width, height))) >> 2; gap >= 1; gap /= 2 {
		right, down := gap*step, gap*step*width
		for y := 0; y+gap <= height; y += 2 * gap {
			for x := 0; x+gap <= width; x += 2 * gap {
				at := (y*width + x) * step
				switch wide, tall := x+2*gap <= width, y+2*gap <= height; {
				case wide && tall:
					pair(at, at+down)
					pair(at+right, at+right+down)
					pair(at, at+right)
					pair(at+down, at+down+right)
				case tall:
					pair(at, at+down)
				case wide:
					pair(at, at+right)
				}
			}
		}
	}
}
