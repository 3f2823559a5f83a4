package main

import (
	"bytes"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	"github.com/mmcloughlin/avo/reg"
)

const (
	avx2Lanes     = 8
	avx2Registers = 15 // the sixteenth is scratch
	avx2Pointers  = 10 // streams beyond these fetch their pointer at each access
)

// avx2 writes amd64 assembly through avo. Operands come in Go's order: destination last.
type avx2 struct {
	*build.Context
	index, table, uniforms reg.Register
	pointers               []reg.Register
}

func printAVX2(routines []routine) ([]byte, error) {
	context := build.NewContext()
	context.ConstraintExpr("!purego")
	for _, r := range routines {
		context.Function(r.name)
		context.Attributes(attr.NOSPLIT)
		context.SignatureExpr("func" + r.signature)
		r.avx2(&avx2{Context: context})
		context.VZEROUPPER()
		context.RET()
	}
	file, err := context.Result()
	if err != nil {
		return nil, err
	}
	if err := pass.Compile.Execute(file); err != nil {
		return nil, err
	}
	text, err := printer.NewGoAsm(printer.Config{}).Print(file)
	_, text, _ = bytes.Cut(text, []byte("\n\n")) // avo's own header
	return append([]byte(header), text...), err
}

func ymm(n int) reg.Register { return reg.Vector.Lookup(reg.Index(n), reg.S256) }
func xmm(n int) reg.Register { return reg.Vector.Lookup(reg.Index(n), reg.S128) }

// param loads an argument of the routine into a register.
func (a *avx2) param(name string) reg.Register { return a.Load(a.Param(name), a.GP64()) }

func (a *avx2) loop(p *plan) {
	n := a.param("n")
	a.table, a.uniforms, a.index = a.param("streams"), a.param("uniforms"), a.GP64()
	for _, s := range p.streams[:min(len(p.streams), avx2Pointers)] {
		a.pointers = append(a.pointers, a.pointer(s))
	}
	a.emit(p.before)
	a.XORQ(a.index, a.index)
	a.Label("loop")
	a.emit(p.body)
	a.ADDQ(operand.U8(avx2Lanes), a.index)
	a.CMPQ(a.index, n)
	a.JLT(operand.LabelRef("loop"))
	a.emit(p.after)
}

func (a *avx2) pointer(s *stream) reg.Register {
	if s.index < len(a.pointers) {
		return a.pointers[s.index]
	}
	r := a.GP64()
	a.MOVQ(operand.Mem{Base: a.table, Disp: 8 * s.index}, r)
	return r
}

func (a *avx2) address(n *node) operand.Mem {
	return operand.Mem{Base: a.pointer(n.stream), Index: a.index, Scale: uint8(n.stream.width()), Disp: n.displacement()}
}

func (a *avx2) emit(code []instruction) {
	type op = operand.Op
	three := func(f func(x, y, z op)) func(...op) { return func(o ...op) { f(o[0], o[1], o[2]) } }
	with := func(imm uint8, f func(...op)) func(...op) {
		return func(o ...op) { f(append([]op{operand.U8(imm)}, o...)...) }
	}
	const equal, atLeast, greater = 0x00, 0x1d, 0x1e // predicates
	plain := map[string]func(...op){
		"fadd": a.VADDPS, "fsub": a.VSUBPS, "fmul": a.VMULPS, "fdiv": a.VDIVPS, "fmin": a.VMINPS, "fmax": a.VMAXPS,
		"feq": with(equal, a.VCMPPS), "fge": with(atLeast, a.VCMPPS), "fgt": with(greater, a.VCMPPS),
		"sqrt": a.VSQRTPS, "itof": a.VCVTDQ2PS, "ftoi": a.VCVTTPS2DQ,
		"iadd": a.VPADDD, "isub": a.VPSUBD, "imul": a.VPMULLD, "imin": a.VPMINSD, "imax": a.VPMAXSD, "umin": a.VPMINUD,
		"ieq": a.VPCMPEQD, "igt": a.VPCMPGTD, "and": three(a.VPAND), "or": three(a.VPOR), "xor": three(a.VPXOR),
	}
	shifts := map[string]func(...op){"shl": a.VPSLLD, "sshr": a.VPSRAD, "ushr": a.VPSRLD}
	fused := map[string]func(...op){"fmla": a.VFMADD231PS, "fmls": a.VFNMADD231PS}
	for _, in := range code {
		dst := ymm(in.dst)
		var src []op // last first
		for _, r := range in.src {
			src = append([]op{ymm(r)}, src...)
		}
		switch {
		case plain[in.op] != nil:
			plain[in.op](append(src, dst)...)
		case shifts[in.op] != nil:
			shifts[in.op](operand.U8(in.imm), src[0], dst)
		case fused[in.op] != nil:
			if in.dst != in.src[0] {
				a.VMOVAPS(src[2], dst)
			}
			fused[in.op](src[0], src[1], dst)
		case in.op == "select":
			a.VBLENDVPS(src[2], src[1], src[0], dst)
		case in.op == "zero":
			a.VPXOR(dst, dst, dst)
		default:
			a.access(in)
		}
	}
}

// access emits the operations that touch memory.
func (a *avx2) access(in instruction) {
	dst, scratch := ymm(in.dst), ymm(avx2Registers)
	switch in.op {
	case "uniform":
		a.VBROADCASTSS(operand.Mem{Base: a.uniforms, Disp: 4 * in.imm}, dst)
	case "total":
		a.VMOVUPS(ymm(in.src[0]), operand.Mem{Base: a.param("sums"), Disp: 4 * avx2Lanes * in.imm})
	case "load":
		map[int]func(...operand.Op){1: a.VPMOVZXBD, 2: a.VPMOVZXWD, 4: a.VMOVUPS}[in.stream.width()](a.address(in.node), dst)
	case "even", "odd":
		from := a.address(in.node)
		a.VMOVUPS(from, dst)
		a.VSHUFPS(map[string]operand.U8{"even": 0b10_00_10_00, "odd": 0b11_01_11_01}[in.op], from.Offset(32), dst, dst)
		a.VPERMPD(operand.U8(0b11_01_10_00), dst, dst)
	case "gather":
		a.VPCMPEQD(scratch, scratch, scratch)
		a.VPXOR(dst, dst, dst) // or the gather would wait for the old value
		a.VGATHERDPS(scratch, operand.Mem{Base: a.pointer(in.stream), Index: ymm(in.src[0]), Scale: 4}, dst)
	case "store":
		a.store(in.src, in.stream.width(), a.address(in.node))
	}
}

func (a *avx2) store(src []int, width int, to operand.Mem) {
	scratch, half := ymm(avx2Registers), xmm(avx2Registers)
	switch width {
	case 8: // interleaving works within each half of a register
		for i, interleave := range []func(...operand.Op){a.VUNPCKLPS, a.VUNPCKHPS} {
			interleave(ymm(src[1]), ymm(src[0]), scratch)
			a.VMOVUPS(half, to.Offset(16*i))
			a.VEXTRACTF128(operand.U8(1), scratch, to.Offset(32+16*i))
		}
	case 4:
		a.VMOVUPS(ymm(src[0]), to)
	default:
		a.VEXTRACTI128(operand.U8(1), ymm(src[0]), half)
		a.VPACKUSDW(half, xmm(src[0]), half)
		if width == 2 {
			a.VMOVDQU(half, to)
			return
		}
		a.VPACKUSWB(half, half, half)
		a.VMOVQ(half, to)
	}
}
