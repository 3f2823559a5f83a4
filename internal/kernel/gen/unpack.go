package main

import "github.com/mmcloughlin/avo/operand"

// The offsets of the fields of kernel's type packing.
const (
	packingShuffle = 0
	packingUp      = 32
	packingFactor  = 64
	packingDown    = 96
	packingSize    = 104
)

// unpack reads each block as its first and its last 16 bytes, so never past its end.
var unpack = routine{
	name:      "unpackBlocks",
	signature: "(dst *uint16, src *uint8, blocks int, layout *uint8)",
	avx2:      unpackAVX2,
	neon:      unpackNEON,
}

func unpackAVX2(a *avx2) {
	const pixels, low, shuffle, factor, down, lowBytes = 0, 1, 2, 3, 4, 5
	dst, src, blocks, layout, size := a.param("dst"), a.param("src"), a.param("blocks"), operand.Mem{Base: a.param("layout")}, a.GP64()
	a.VMOVDQU(layout.Offset(packingShuffle), ymm(shuffle))
	a.VMOVDQU(layout.Offset(packingFactor), ymm(factor))
	a.VMOVQ(layout.Offset(packingDown), xmm(down))
	a.MOVQ(layout.Offset(packingSize), size)
	a.VPCMPEQW(ymm(lowBytes), ymm(lowBytes), ymm(lowBytes))
	a.VPSRLW(operand.U8(8), ymm(lowBytes), ymm(lowBytes))

	a.Label("block")
	a.VMOVDQU(operand.Mem{Base: src}, xmm(pixels))
	a.ADDQ(size, src)
	a.VINSERTI128(operand.U8(1), operand.Mem{Base: src, Disp: -16}, ymm(pixels), ymm(pixels))
	a.VPSHUFB(ymm(shuffle), ymm(pixels), ymm(pixels))
	a.VPMULLW(ymm(factor), ymm(pixels), ymm(low))
	a.VPBLENDVB(ymm(lowBytes), ymm(low), ymm(pixels), ymm(pixels))
	a.VPSRLW(xmm(down), ymm(pixels), ymm(pixels))
	a.VMOVDQU(ymm(pixels), operand.Mem{Base: dst})
	a.ADDQ(operand.U8(32), dst)
	a.DECQ(blocks)
	a.JNZ(operand.LabelRef("block"))
}

func unpackNEON(a *neon) {
	const pixels, shuffle, up, down = 0, 2, 4, 5 // the first two are pairs
	a.line("MOVD dst+0(FP), R0")
	a.line("MOVD src+8(FP), R1")
	a.line("MOVD blocks+16(FP), R2")
	a.line("MOVD layout+24(FP), R3")
	a.line("FLDPQ %d(R3), (F%d, F%d)", packingShuffle, shuffle, shuffle+1)
	a.line("FMOVQ %d(R3), F%d", packingUp, up)
	a.line("MOVD %d(R3), R4", packingDown)
	a.line("NEG R4, R4")
	a.line("VDUP R4, V%d.H8", down)
	a.line("MOVD %d(R3), R4", packingSize)

	a.label("block")
	a.line("FMOVQ (R1), F%d", pixels)
	a.line("ADD R4, R1")
	a.line("FMOVQ -16(R1), F%d", pixels+1)
	for half := range 2 {
		a.line("VTBL V%d.B16, [V%d.B16], V%[2]d.B16", shuffle+half, pixels+half)
		a.vector("ushl d.16b, n.16b, m.16b", pixels+half, pixels+half, up)
		a.vector("ushl d.8h, n.8h, m.8h", pixels+half, pixels+half, down)
	}
	a.line("FSTPQ.P (F%d, F%d), 32(R0)", pixels, pixels+1)
	a.line("SUBS $1, R2")
	a.line("BGT block")
}
