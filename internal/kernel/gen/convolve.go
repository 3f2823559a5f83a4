package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const tilePixels = 6

// convolve sums 16 outputs of 6 pixels in registers, as the inner kernel of a
// matrix product does. Dst and src each list 6 pointers. All of dst is read
// before any is written, so pixels may repeat.
var convolve = routine{
	name:      "convolveTile",
	signature: "(dst **float32, src **float32, weights *float32, offsets *int, taps int, depth int, add uint, floor *float32)",
	avx2:      convolveAVX2,
	neon:      convolveNEON,
}

func convolveAVX2(a *avx2) {
	const weight, input, unroll = 12, 14, 4 // both registers are pairs; the sums lie below
	weights := operand.Mem{Base: a.param("weights")}
	pointer := func(list string, pixel int) reg.Register {
		r := a.param(list)
		a.MOVQ(operand.Mem{Base: r, Disp: 8 * pixel}, r)
		return r
	}
	eachSum := func(do func(sum reg.Register, dst operand.Mem)) {
		for pixel := range tilePixels {
			dst := operand.Mem{Base: pointer("dst", pixel)}
			do(ymm(2*pixel), dst)
			do(ymm(2*pixel+1), dst.Offset(32))
		}
	}
	for sum := range 2 * tilePixels {
		a.VMOVUPS(weights.Offset(sum%2*32), ymm(sum))
	}
	a.ADDQ(operand.U8(64), weights.Base)
	a.CMPQ(a.param("add"), operand.U8(0))
	a.JEQ(operand.LabelRef("start"))
	eachSum(func(sum reg.Register, dst operand.Mem) { a.VADDPS(dst, sum, sum) })

	a.Label("start")
	var src [tilePixels]reg.Register
	for pixel := range src {
		src[pixel] = pointer("src", pixel)
	}
	offsets, taps, k := a.param("offsets"), a.param("taps"), a.GP64()
	a.Label("tap")
	a.MOVQ(operand.Mem{Base: offsets}, k)
	end := a.param("depth")
	a.ADDQ(k, end)
	a.Label("input")
	for step := range unroll {
		a.VMOVUPS(weights.Offset(64*step), ymm(weight))
		a.VMOVUPS(weights.Offset(64*step+32), ymm(weight+1))
		for pixel := range src {
			v := ymm(input + pixel%2)
			a.VBROADCASTSS(operand.Mem{Base: src[pixel], Index: k, Scale: 4, Disp: 4 * step}, v)
			a.VFMADD231PS(ymm(weight), v, ymm(2*pixel))
			a.VFMADD231PS(ymm(weight+1), v, ymm(2*pixel+1))
		}
	}
	a.ADDQ(operand.U32(64*unroll), weights.Base)
	a.ADDQ(operand.U8(unroll), k)
	a.CMPQ(k, end)
	a.JLT(operand.LabelRef("input"))
	a.ADDQ(operand.U8(8), offsets)
	a.DECQ(taps)
	a.JNZ(operand.LabelRef("tap"))

	a.VBROADCASTSS(operand.Mem{Base: a.param("floor")}, ymm(input))
	eachSum(func(sum reg.Register, dst operand.Mem) {
		a.VMAXPS(ymm(input), sum, sum)
		a.VMOVUPS(sum, dst)
	})
}

func convolveNEON(a *neon) {
	const input, weight = 24, 30 // six registers and two; the sums lie below
	const dst, src = 4, 10       // six pointers each
	four := func(first int) string {
		return fmt.Sprintf("[V%d.S4, V%d.S4, V%d.S4, V%d.S4]", first, first+1, first+2, first+3)
	}
	a.line("MOVD dst+0(FP), R0")
	a.line("MOVD src+8(FP), R1")
	a.line("MOVD weights+16(FP), R2")
	for pixel := range tilePixels {
		a.line("MOVD %d(R0), R%d", 8*pixel, dst+pixel)
		a.line("MOVD %d(R1), R%d", 8*pixel, src+pixel)
		a.line("VLD1 (R2), %s", four(4*pixel))
	}
	a.line("ADD $64, R2")
	a.line("MOVD add+48(FP), R0")
	a.line("CBZ R0, start")
	for pixel := range tilePixels {
		a.line("VLD1 (R%d), %s", dst+pixel, four(input))
		for i := range 4 {
			a.vector(neonLaneOps["fadd"], 4*pixel+i, 4*pixel+i, input+i)
		}
	}

	a.label("start")
	a.line("MOVD offsets+24(FP), R3")
	a.line("MOVD taps+32(FP), R16")
	a.label("tap")
	a.line("MOVD.P 8(R3), R0")
	a.line("LSL $2, R0")
	a.line("MOVD depth+40(FP), R17")
	a.label("input")
	for pixel := range tilePixels {
		a.line("ADD R0, R%d, R1", src+pixel)
		a.line("FMOVQ (R1), F%d", input+pixel)
	}
	for lane := range neonLanes {
		for i := range 4 {
			a.line("FMOVQ %d(R2), F%d", 64*lane+16*i, weight+i%2)
			for pixel := range tilePixels {
				a.vector(fmt.Sprintf("fmla d.4s, n.4s, m.s[%d]", lane), 4*pixel+i, weight+i%2, input+pixel)
			}
		}
	}
	a.line("ADD $%d, R2", 64*neonLanes)
	a.line("ADD $16, R0")
	a.line("SUBS $%d, R17", neonLanes)
	a.line("BGT input")
	a.line("SUBS $1, R16")
	a.line("BGT tap")

	a.line("MOVD floor+56(FP), R0")
	a.line("VLD1R (R0), [V%d.S4]", input)
	for pixel := range tilePixels {
		for i := range 4 {
			a.vector(neonLaneOps["fmax"], 4*pixel+i, 4*pixel+i, input)
		}
		a.line("VST1 %s, (R%d)", four(4*pixel), dst+pixel)
	}
}
