package kernel

func butterfly(a, b float32) (float32, float32) {
	sum := a + b
	return sum, a - b
}

// Floats uses every operation on floats, and every kind of statement.
func Floats(dst, pairs, src, taps []float32, stride int, negate bool) (sum, product float32) {
	for i := floatsVector(dst, pairs, src, taps, stride, negate, &sum, &product); i < len(dst); i++ {
		a, b := butterfly(src[2*i], src[2*i+1])
		var v float32
		for k := range 3 {
			v -= taps[k] * src[i+stride+k-1]
		}
		if a > b && negate {
			v = -v
		} else if low := float32(int32(b * 4)); a <= 0.1 || !(low != 1) {
			v = abs(v) + low
		}
		dst[i] = clamp(v, -1, 2) - sqrt(abs(a))/(2+b*b)
		pairs[2*i], pairs[2*i+1] = a, b
		sum += a
		product += a * b
	}
	return sum, product
}

// Integers uses every operation on integers, and every width of element.
func Integers(bytes, bytePairs []uint8, wordPairs, words []uint16, dst, table []float32) {
	for i := integersVector(bytes, bytePairs, wordPairs, words, dst, table); i < len(bytes); i++ {
		j := (int32(words[2*i+1]) - 30000) >> 3 & 7
		if j >= 5 || j == 1 {
			j = min(max(j-2, 0)*3, 14) ^ 1 | 2
		}
		dst[i] = table[j+1] + float32(words[2*i]) + float32(bytes[i]) + float32(-j)
		bytes[i] = uint8(float32(j) * 9.5)
		bytePairs[2*i], bytePairs[2*i+1] = bytePairs[2*i+1], bytePairs[2*i]
		wordPairs[2*i], wordPairs[2*i+1] = uint16(j<<11), words[i]
		words[i+2*len(bytes)] = uint16(j << 12)
	}
}

// Crowded has more slices and shared values than either processor has registers to keep them in.
func Crowded(dst, src, taps []float32, stride int) {
	for i := crowdedVector(dst, src, taps, stride); i < len(dst); i++ {
		var v float32
		for y := range 14 {
			for x := range 3 {
				v += taps[3*y+x] * src[i+y*stride+x]
			}
		}
		dst[i] = v
	}
}
