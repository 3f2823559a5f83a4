package kernel

// Unpack10 fills dst from MIPI CSI-2 RAW10, where four pixels' high bytes are
// followed by one byte of their low bits. Src must hold whole groups.
func Unpack10(dst []uint16, src []byte) {
	for x := range dst {
		group := src[x/4*5:][:5]
		dst[x] = uint16(group[x%4])<<2 | uint16(group[4]>>(x%4*2)&3)
	}
}

// Unpack12 fills dst from MIPI CSI-2 RAW12, where two pixels' high bytes are
// followed by one byte of their low bits. Src must hold whole groups.
func Unpack12(dst []uint16, src []byte) {
	for x := range dst {
		group := src[x/2*3:][:3]
		dst[x] = uint16(group[x%2])<<4 | uint16(group[2]>>(x%2*4)&15)
	}
}
