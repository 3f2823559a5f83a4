package main

import (
	"bytes"
	"fmt"
	"strings"
)

const (
	neonLanes     = 4
	neonRegisters = 31 // the last one is scratch
)

// neonPointers hold the streams. Go reserves R18 and those above R26.
var neonPointers = []int{4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 19, 20, 21, 22, 23, 24, 25, 26}

// neonLaneOps maps the operations within lanes to their encodings.
var neonLaneOps = map[string]string{
	"fadd": "fadd d.4s, n.4s, m.4s", "fsub": "fsub d.4s, n.4s, m.4s",
	"fmul": "fmul d.4s, n.4s, m.4s", "fdiv": "fdiv d.4s, n.4s, m.4s",
	"fmin": "fminnm d.4s, n.4s, m.4s", "fmax": "fmaxnm d.4s, n.4s, m.4s",
	"feq": "fcmeq d.4s, n.4s, m.4s", "fge": "fcmge d.4s, n.4s, m.4s", "fgt": "fcmgt d.4s, n.4s, m.4s",
	"sqrt": "fsqrt d.4s, n.4s", "itof": "scvtf d.4s, n.4s", "ftoi": "fcvtzs d.4s, n.4s",
	"iadd": "add d.4s, n.4s, m.4s", "isub": "sub d.4s, n.4s, m.4s", "imul": "mul d.4s, n.4s, m.4s",
	"imin": "smin d.4s, n.4s, m.4s", "imax": "smax d.4s, n.4s, m.4s", "umin": "umin d.4s, n.4s, m.4s",
	"ieq": "cmeq d.4s, n.4s, m.4s", "igt": "cmgt d.4s, n.4s, m.4s",
	"and": "and d.16b, n.16b, m.16b", "or": "orr d.16b, n.16b, m.16b", "xor": "eor d.16b, n.16b, m.16b",
}

// neonTiedOps overwrite their first argument.
var neonTiedOps = map[string]string{
	"fmla": "fmla d.4s, n.4s, m.4s", "fmls": "fmls d.4s, n.4s, m.4s", "select": "bsl d.16b, n.16b, m.16b",
}

// neon writes arm64 assembly. In loops R0 counts down, R1 is scratch and R2 points to the uniforms.
type neon struct {
	bytes.Buffer
	// advancing holds each stream's last access, which may move its pointer on.
	advancing map[*stream]*node
}

func printNEON(routines []routine) []byte {
	var a neon
	a.WriteString(header + "//go:build !purego\n\n#include \"textflag.h\"\n")
	for _, r := range routines {
		arguments := strings.Count(r.signature, ",") + 1 // one word each
		fmt.Fprintf(&a, "\n// func %s%s\nTEXT ·%[1]s(SB), NOSPLIT, $0-%[3]d\n", r.name, r.signature, 8*arguments)
		r.neon(&a)
		a.line("RET")
	}
	return a.Bytes()
}

// line emits an instruction that Go's assembler knows.
func (a *neon) line(format string, args ...any) { fmt.Fprintf(a, "\t"+format+"\n", args...) }

func (a *neon) label(name string) { fmt.Fprintf(a, "\n%s:\n", name) }

func (a *neon) loop(p *plan) {
	a.line("MOVD n+0(FP), R0")
	a.line("MOVD streams+8(FP), R1")
	a.line("MOVD uniforms+16(FP), R2")
	a.line("MOVD sums+24(FP), R3")
	for _, s := range p.streams {
		a.line("MOVD %d(R1), R%d", 8*s.index, neonPointers[s.index])
	}
	a.advancing = map[*stream]*node{}
	for _, in := range p.body {
		if s := in.stream; s != nil && s.step > 0 {
			a.advancing[s] = in.node
		}
	}
	a.emit(p.before)
	a.label("loop")
	a.emit(p.body)
	for _, s := range p.streams {
		if a.advancing[s] != nil {
			a.line("ADD $%d, R%d", neonLanes*s.width(), neonPointers[s.index])
		}
	}
	a.line("SUBS $%d, R0", neonLanes)
	a.line("BGT loop")
	a.emit(p.after)
}

func (a *neon) emit(code []instruction) {
	for _, in := range code {
		switch {
		case neonLaneOps[in.op] != "":
			a.vector(neonLaneOps[in.op], append([]int{in.dst}, in.src...)...)
		case neonTiedOps[in.op] != "":
			if in.dst != in.src[0] {
				a.line("VMOV V%d.B16, V%d.B16", in.src[0], in.dst)
			}
			a.vector(neonTiedOps[in.op], in.dst, in.src[1], in.src[2])
		case in.op == "shl" || in.op == "ushr":
			a.line("V%s $%d, V%d.S4, V%d.S4", strings.ToUpper(in.op), in.imm, in.src[0], in.dst)
		case in.op == "sshr":
			a.shiftRight(in.dst, in.src[0], in.imm)
		case in.op == "zero":
			a.vector(neonLaneOps["xor"], in.dst, in.dst, in.dst)
		default:
			a.access(in)
		}
	}
}

// access emits the operations that touch memory.
func (a *neon) access(in instruction) {
	const scratch = neonRegisters
	switch in.op {
	case "uniform":
		a.line("ADD $%d, R2, R1", 4*in.imm)
		a.line("VLD1R (R1), [V%d.S4]", in.dst)
	case "total":
		a.line("FMOVQ F%d, %d(R3)", in.src[0], 4*neonLanes*in.imm)
	case "load":
		a.move(in.node, in.dst, 0)
		if in.stream.width() == 1 {
			a.vector("uxtl d.8h, n.8b", in.dst, in.dst)
		}
		if in.stream.width() <= 2 {
			a.vector("uxtl d.4s, n.4h", in.dst, in.dst)
		}
	case "even", "odd":
		a.move(in.node, scratch, 16)
		a.move(in.node, in.dst, 0)
		a.vector(map[string]string{"even": "uzp1", "odd": "uzp2"}[in.op]+" d.4s, n.4s, m.4s", in.dst, in.dst, scratch)
	case "gather":
		for lane := range neonLanes {
			a.line("VMOV V%d.S[%d], R1", in.src[0], lane)
			if lane == 0 {
				a.line("FMOVS (R%d)(R1<<2), F%d", neonPointers[in.stream.index], in.dst)
				continue
			}
			a.line("ADD R1<<2, R%d, R1", neonPointers[in.stream.index])
			a.line("VLD1 (R1), V%d.S[%d]", in.dst, lane)
		}
	case "store":
		from := scratch
		switch in.stream.width() {
		case 8:
			a.vector("zip2 d.4s, n.4s, m.4s", scratch, in.src[0], in.src[1])
			a.move(in.node, scratch, 16)
			a.vector("zip1 d.4s, n.4s, m.4s", scratch, in.src[0], in.src[1])
		case 4:
			from = in.src[0]
		case 2:
			a.vector("xtn d.4h, n.4s", scratch, in.src[0])
		case 1:
			a.vector("xtn d.4h, n.4s", scratch, in.src[0])
			a.vector("xtn d.8b, n.8h", scratch, scratch)
		}
		a.move(in.node, from, 0)
	}
}

// move loads or stores one register, extra bytes past what n accesses.
func (a *neon) move(n *node, register, extra int) {
	mnemonic := map[int]string{1: "FMOVS", 2: "FMOVD", 4: "FMOVQ", 8: "FMOVQ"}[n.stream.width()]
	offset := n.displacement() + extra
	if offset == 0 && a.advancing[n.stream] == n {
		mnemonic, offset = mnemonic+".P", neonLanes*n.stream.width()
		delete(a.advancing, n.stream)
	}
	if n.op == "store" {
		a.line("%s F%d, %d(R%d)", mnemonic, register, offset, neonPointers[n.stream.index])
	} else {
		a.line("%s %d(R%d), F%d", mnemonic, offset, neonPointers[n.stream.index], register)
	}
}
