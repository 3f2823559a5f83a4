package main

import (
	"go/ast"
	"slices"
)

var elementSizes = map[string]int{"uint8": 1, "uint16": 2, "int32": 4, "float32": 4}

// width returns the bytes by which a stream advances for each lane.
func (s *stream) width() int { return s.size * s.step }

// walk returns the stream that holds element e, and widens it to reach index.
func (c *compiler) walk(e *ast.IndexExpr, index value) *stream {
	s := stream{slice: c.eval(e.X).text, base: index.text, size: elementSizes[c.kind(e)], step: index.step}
	c.require(s.size != 0, e, "slices of %s have no vector form", c.kind(e))
	c.require(s.step >= 0 && s.step <= 2, e, "index with i or 2*i, plus what does not change in the loop")
	at := slices.IndexFunc(c.streams, func(t *stream) bool { return t.slice == s.slice && t.base == s.base && t.step == s.step })
	if at < 0 {
		at = len(c.streams)
		s.index, s.lowest, s.highest = at, index.offset, index.offset
		c.streams = append(c.streams, &s)
	}
	t := c.streams[at]
	t.lowest, t.highest = min(t.lowest, index.offset), max(t.highest, index.offset)
	return t
}

func (c *compiler) load(e *ast.IndexExpr) value {
	index := c.eval(e.Index)
	if index.shared() {
		return value{text: c.eval(e.X).text + "[" + index.String() + "]"}
	}
	if index.node != nil {
		// Clamping the index keeps a faulty kernel inside its table.
		table := c.walk(e, value{})
		c.require(table.size == 4, e, "gather from float32 or int32")
		inside := c.op("umin", index.node, c.vector(value{text: "len(" + table.slice + ")-1"}, "int"))
		return value{node: c.add(&node{op: "gather", args: []*node{inside}, stream: table})}
	}
	// With a step of 2 a lane loads a pair of elements and keeps one.
	second := index.step == 2 && index.offset > 0 && index.offset%2 == 1
	if second {
		index.offset--
	}
	n := c.add(&node{op: "load", stream: c.walk(e, index), imm: index.offset})
	switch bits := 8 * n.stream.size; {
	case index.step == 1:
	case bits == 32 && second:
		n.op = "odd"
	case bits == 32:
		n.op = "even"
	case second:
		n = c.shift("ushr", n, bits)
	default:
		n = c.op("and", n, c.integer(1<<bits-1))
	}
	return value{node: n}
}

func (c *compiler) store(e *ast.IndexExpr, v *node) {
	index := c.eval(e.Index)
	c.require(index.node == nil && index.step > 0, e, "store to [i] or [2*i], plus what does not change in the loop")
	previous := element{c.eval(e.X).text, index}
	previous.index.offset--
	n, completes := c.halves[previous]
	if !completes {
		n = &node{op: "store", args: []*node{v}, stream: c.walk(e, index), imm: index.offset}
	}
	switch {
	case completes && n.stream.size == 4:
		n.args = append(n.args, v)
	case completes:
		n.args[0] = c.op("or", n.args[0], c.shift("shl", v, 8*n.stream.size))
	case index.step == 2:
		c.halves[element{previous.slice, index}] = n
		return
	}
	delete(c.halves, previous)
	c.add(n)
}

// readsBehind reports whether the loop loads from a store's stream at a lower offset.
func (l *loop) readsBehind(store *node) bool {
	return slices.ContainsFunc(l.nodes, func(n *node) bool { return n.stream == store.stream && n.op != "store" && n.imm < store.imm })
}

// An element is slice[index].
type element struct {
	slice string
	index value
}
