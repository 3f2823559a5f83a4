package kernel

// Unpack10 fills dst from MIPI CSI-2 RAW10, where four pixels' high bytes are
// followed by one byte of their low bits. Src must hold whole groups.
func Unpack10(dst []uint16, src []byte) {
	done := raw10.unpack(dst, src)
	for dst, src = dst[done:], src[done/4*5:]; len(dst) >= 4; dst, src = dst[4:], src[5:] {
		low := uint16(src[4])
		dst[0] = uint16(src[0])<<2 | low&3
		dst[1] = uint16(src[1])<<2 | low>>2&3
		dst[2] = uint16(src[2])<<2 | low>>4&3
		dst[3] = uint16(src[3])<<2 | low>>6
	}
	for x := range dst {
		dst[x] = uint16(src[x])<<2 | uint16(src[4])>>(2*x)&3
	}
}

// Unpack12 fills dst from MIPI CSI-2 RAW12, where two pixels' high bytes are
// followed by one byte of their low bits. Src must hold whole groups.
func Unpack12(dst []uint16, src []byte) {
	done := raw12.unpack(dst, src)
	for dst, src = dst[done:], src[done/2*3:]; len(dst) >= 2; dst, src = dst[2:], src[3:] {
		low := uint16(src[2])
		dst[0] = uint16(src[0])<<4 | low&15
		dst[1] = uint16(src[1])<<4 | low>>4
	}
	if len(dst) == 1 {
		dst[0] = uint16(src[0])<<4 | uint16(src[2])&15
	}
}

// A packing tells the assembly how to unpack a block of 16 pixels. It shuffles
// each pixel's high byte above the byte with its low bits, moves those bits to
// the top of that byte, and shifts the pair down. gen/unpack.go knows this layout.
type packing struct {
	shuffle [32]uint8  // into the block's first 16 bytes, then into its last 16
	up      [16]uint16 // how far each pixel's low bits move up, for NEON
	factor  [16]uint16 // the same as a factor, for AVX2
	down    uint64
	size    uint64 // of a block, in bytes
}

const packedBlock = 16

var raw10, raw12 = newPacking(10), newPacking(12)

func newPacking(bits int) *packing {
	low := bits - 8
	group := 8 / low // pixels that share a byte of low bits
	p := &packing{down: uint64(16 - bits), size: uint64(packedBlock * bits / 8)}
	for x := range packedBlock {
		start := x / group * (group + 1)
		if x >= packedBlock/2 {
			start -= int(p.size) - 16
		}
		p.shuffle[2*x], p.shuffle[2*x+1] = uint8(start+group), uint8(start+x%group)
		p.up[x] = uint16(8 - low*(x%group+1))
		p.factor[x] = 1 << p.up[x]
	}
	return p
}

// unpack does the whole blocks, and returns how many pixels they hold.
func (p *packing) unpack(dst []uint16, src []byte) int {
	blocks := min(len(dst)/packedBlock, len(src)/int(p.size))
	if !vectors || blocks == 0 {
		return 0
	}
	unpackBlocks(&dst[0], &src[0], blocks, &p.shuffle[0])
	return blocks * packedBlock
}

//go:noescape
func unpackBlocks(dst *uint16, src *uint8, blocks int, layout *uint8)
