package main

import (
	"fmt"
	"go/token"
)

// A loop is the vector form of one marked Go loop: straight-line code over 32-bit lanes.
type loop struct {
	name     string // of the Go function that runs it
	place    token.Position
	params   []string // "name type"
	count    string   // the loop's bound, as Go source
	nodes    []*node
	streams  []*stream
	uniforms []string // Go source for the bits of each value that all lanes share
	sums     []string // the variables that the loop adds to
}

// A node is one operation, and the vector that it yields.
type node struct {
	op     string
	args   []*node
	imm    int // a shift, the index of a uniform or sum, or an offset into the stream
	stream *stream
}

// A stream is a slice that the loop walks, at slice[step·i + base + offset].
// A step of 0 marks a table, which it gathers from.
type stream struct {
	index           int
	slice, base     string
	size, step      int // bytes per element; elements per iteration
	lowest, highest int // offsets
}

// An instruction is a node with its registers.
type instruction struct {
	*node
	dst int
	src []int
}

// displacement returns the bytes from the stream's pointer to what n accesses.
func (n *node) displacement() int { return (n.imm - n.stream.lowest) * n.stream.size }

// A plan is a loop's code for one processor.
type plan struct {
	*loop
	before, body, after []instruction
}

// routine fits the loop into each processor's registers.
func (l *loop) routine() (routine, error) {
	x86, arm := l.plan(avx2Registers), l.plan(neonRegisters)
	if x86 == nil || arm == nil || len(l.streams) > len(neonPointers) {
		return routine{}, fmt.Errorf("%s: the loop holds over %d values at once, or walks over %d slices; split it",
			l.place, avx2Registers, len(neonPointers))
	}
	return routine{
		name:      l.name + "Loop",
		signature: loopSignature,
		avx2:      func(a *avx2) { a.loop(x86) },
		neon:      func(a *neon) { a.loop(arm) },
	}, nil
}

const loopSignature = "(n int, streams *uintptr, uniforms *uint32, sums *float32)"

// plan keeps as many uniforms in registers as leave room for the rest.
func (l *loop) plan(registers int) *plan {
	for kept := min(len(l.uniforms), registers-len(l.sums)); kept >= 0; kept-- {
		if p := l.allocate(registers, kept); p != nil {
			return p
		}
	}
	return nil
}

// allocate assigns registers in one pass, or returns nil if they run out. Sums
// take the first registers and kept uniforms the next. A result takes the place
// of its first argument if that is dead, and never of another argument, which
// suits instructions that overwrite their first operand.
func (l *loop) allocate(registers, kept int) *plan {
	p := &plan{loop: l}
	for i := range l.sums {
		p.before = append(p.before, instruction{node: &node{op: "zero"}, dst: i})
		p.after = append(p.after, instruction{node: &node{op: "total", imm: i}, src: []int{i}})
	}
	for i := range kept {
		p.before = append(p.before, instruction{node: &node{op: "uniform", imm: i}, dst: len(l.sums) + i})
	}
	lastUse := map[*node]int{}
	for at, n := range l.nodes {
		for _, arg := range n.args {
			lastUse[arg] = at
		}
	}
	pinned := len(l.sums) + kept
	home := map[*node]int{}
	busyUntil := make([]int, registers) // one past the last use of each register's value
	for at, n := range l.nodes {
		in := instruction{node: n, dst: pinned}
		for _, arg := range n.args {
			in.src = append(in.src, home[arg])
		}
		switch {
		case n.op == "sum":
			home[n] = n.imm
			continue
		case n.op == "uniform" && n.imm < kept:
			home[n] = len(l.sums) + n.imm
			continue
		case n.op == "store":
			p.body = append(p.body, in)
			continue
		case len(n.args) > 0 && n.args[0].op == "sum":
			in.dst = in.src[0]
		case len(n.args) > 0 && n.op != "gather" && in.src[0] >= pinned && lastUse[n.args[0]] == at:
			in.dst = in.src[0]
		default:
			for in.dst < registers && busyUntil[in.dst] > at {
				in.dst++
			}
			if in.dst == registers {
				return nil
			}
		}
		home[n], busyUntil[in.dst] = in.dst, lastUse[n]+1
		p.body = append(p.body, in)
	}
	return p
}
