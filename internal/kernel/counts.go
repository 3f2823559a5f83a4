package kernel

// Unpack8 fills dst with one count from each byte.
func Unpack8(dst []uint16, src []uint8) {
	for i := unpack8Vector(dst, src); i < len(dst); i++ {
		dst[i] = uint16(src[i])
	}
}

// MaskCounts sets dst to the bits of src that white has.
func MaskCounts(dst, src []uint16, white int32) {
	for i := maskCountsVector(dst, src, white); i < len(dst); i++ {
		dst[i] = uint16(int32(src[i]) & white)
	}
}

// ClipCounts lowers the counts that are above white.
func ClipCounts(counts []uint16, white int32) {
	for i := clipCountsVector(counts, white); i < len(counts); i++ {
		counts[i] = uint16(min(int32(counts[i]), white))
	}
}
