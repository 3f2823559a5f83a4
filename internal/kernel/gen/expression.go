package main

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// A value is a node if it differs from lane to lane. Otherwise it stays Go source,
// which the glue evaluates once. An int is step·i + text + offset.
type value struct {
	node         *node
	text         string
	step, offset int
}

func (v value) shared() bool   { return v.node == nil && v.step == 0 }
func (v value) constant() bool { return v.shared() && v.text == "" }

func (v value) String() string {
	switch {
	case v.text == "":
		return fmt.Sprint(v.offset)
	case v.offset != 0:
		return fmt.Sprintf("(%s%+d)", v.text, v.offset)
	}
	return v.text
}

// kind returns the name of e's type.
func (c *compiler) kind(e ast.Expr) string {
	t := c.info.TypeOf(e)
	c.require(t != nil, e, "%s does not compile", types.ExprString(e))
	return strings.Replace(types.Default(t).String(), "byte", "uint8", 1)
}

func (c *compiler) add(n *node) *node {
	c.nodes = append(c.nodes, n)
	return n
}

func (c *compiler) op(op string, args ...*node) *node { return c.add(&node{op: op, args: args}) }

// vector returns v as a node, spreading it over the lanes if they share it.
func (c *compiler) vector(v value, kind string) *node {
	if v.node != nil {
		return v.node
	}
	if v.step != 0 {
		panic(refusal{fmt.Errorf("%s: i may only index; read coordinates from a slice", c.place)})
	}
	bits := cmp.Or(map[string]string{"float32": "floatBits", "bool": "maskBits"}[kind], "intBits")
	text := fmt.Sprintf("%s(%s)", bits, v)
	if !slices.Contains(c.uniforms, text) {
		c.uniforms = append(c.uniforms, text)
	}
	return c.add(&node{op: "uniform", imm: slices.Index(c.uniforms, text)})
}

func (c *compiler) integer(n int) *node { return c.vector(value{offset: n}, "int32") }

func (c *compiler) evalAll(list []ast.Expr) (values []value) {
	for _, e := range list {
		if call, ok := e.(*ast.CallExpr); ok && c.info.Types[e].Value == nil {
			values = append(values, c.call(call)...)
		} else {
			values = append(values, c.eval(e))
		}
	}
	return values
}

func (c *compiler) eval(expr ast.Expr) value {
	if known := c.info.Types[expr].Value; known != nil {
		switch kind := c.kind(expr); {
		case kind == "bool":
			return value{text: known.String()}
		case strings.HasPrefix(kind, "float"):
			f, _ := constant.Float32Val(constant.ToFloat(known))
			return value{text: fmt.Sprintf("%s(%v)", kind, f)}
		}
		n, _ := constant.Int64Val(constant.ToInt(known))
		return value{offset: int(n)}
	}
	switch e := expr.(type) {
	case *ast.Ident:
		if v, ok := c.vars[c.object(e)]; ok {
			return v
		}
		_, isSum := c.sumIndex[c.object(e)]
		c.require(!isSum, e, "a sum cannot be read inside its loop")
		return value{text: e.Name}
	case *ast.ParenExpr:
		return c.eval(e.X)
	case *ast.SelectorExpr:
		return value{text: c.eval(e.X).text + "." + e.Sel.Name}
	case *ast.IndexExpr:
		return c.load(e)
	case *ast.UnaryExpr:
		return c.unary(e)
	case *ast.BinaryExpr:
		if e.Op == token.ADD && c.kind(e) == "float32" && product(e.X) != nil && product(e.Y) == nil {
			return c.binary(e.Op, c.eval(e.Y), e.X, "float32")
		}
		return c.binary(e.Op, c.eval(e.X), e.Y, c.kind(e.X))
	case *ast.CallExpr:
		return c.call(e)[0]
	}
	c.require(false, expr, "this expression has no vector form")
	return value{}
}

func (c *compiler) unary(e *ast.UnaryExpr) value {
	x, kind := c.eval(e.X), c.kind(e.X)
	switch {
	case x.shared(): // & too, for a helper's argument
		return value{text: fmt.Sprintf("(%s%s)", e.Op, x)}
	case e.Op == token.NOT:
		return value{node: c.op("xor", x.node, c.integer(-1))}
	}
	c.require(e.Op == token.SUB, e, "%s has no vector form", e.Op)
	return value{node: c.op(prefix(kind)+"sub", c.integer(0), c.vector(x, kind))}
}

// product returns e if it is a multiplication.
func product(e ast.Expr) *ast.BinaryExpr {
	if p, ok := ast.Unparen(e).(*ast.BinaryExpr); ok && p.Op == token.MUL {
		return p
	}
	return nil
}

// prefix tells operations on floats from those on integers.
func prefix(kind string) string {
	if kind == "float32" {
		return "f"
	}
	return "i"
}

// binary returns x op right, where kind is the type of x.
func (c *compiler) binary(op token.Token, x value, right ast.Expr, kind string) value {
	fused := map[token.Token]string{token.ADD: "fmla", token.SUB: "fmls"}[op]
	p := product(right)
	if p == nil || fused == "" || kind != "float32" || c.info.Types[right].Value != nil {
		return c.apply(op, x, c.eval(right), kind, right)
	}
	a, b := c.eval(p.X), c.eval(p.Y)
	if a.shared() && b.shared() {
		return c.apply(op, x, c.apply(token.MUL, a, b, kind, p), kind, right)
	}
	return value{node: c.op(fused, c.vector(x, kind), c.vector(a, kind), c.vector(b, kind))}
}

// operators names each vector operation; a leading ? stands for the prefix of the type.
var operators = map[token.Token]string{
	token.ADD: "?add", token.SUB: "?sub", token.MUL: "?mul", token.QUO: "?div",
	token.GTR: "?gt", token.GEQ: "?ge", token.EQL: "?eq",
	token.AND: "and", token.LAND: "and", token.OR: "or", token.LOR: "or", token.XOR: "xor",
}

func (c *compiler) apply(op token.Token, x, y value, kind string, at ast.Node) value {
	if kind == "int" && x.node == nil && y.node == nil {
		if index, ok := affine(op, x, y); ok {
			return index
		}
	}
	if x.shared() && y.shared() {
		return value{text: fmt.Sprintf("(%s %s %s)", x, op, y)}
	}
	c.require(kind != "uint8" && kind != "uint16" && kind != "float64", at, "compute in float32 or int32, not %s", kind)
	switch {
	case op == token.SHL || op == token.SHR:
		c.require(y.constant() && y.offset > 0 && y.offset < 32, at, "shift by a constant from 1 to 31")
		return value{node: c.shift(map[token.Token]string{token.SHL: "shl", token.SHR: "sshr"}[op], c.vector(x, kind), y.offset)}
	case op == token.LSS:
		return c.apply(token.GTR, y, x, kind, at)
	case op == token.LEQ:
		return c.apply(token.GEQ, y, x, kind, at)
	case op == token.NEQ:
		return value{node: c.op("xor", c.apply(token.EQL, x, y, kind, at).node, c.integer(-1))}
	case op == token.GEQ && kind != "float32":
		return value{node: c.op("xor", c.apply(token.GTR, y, x, kind, at).node, c.integer(-1))}
	}
	name := strings.Replace(operators[op], "?", prefix(kind), 1)
	c.require(neonLaneOps[name] != "", at, "%s on %s has no vector form", op, kind)
	return value{node: c.op(name, c.vector(x, kind), c.vector(y, kind))}
}

func (c *compiler) shift(op string, x *node, by int) *node {
	return c.add(&node{op: op, args: []*node{x}, imm: by})
}

// affine does arithmetic on indices while they keep the form step·i + text + offset.
func affine(op token.Token, x, y value) (value, bool) {
	switch {
	case op == token.SUB:
		y, _ = affine(token.MUL, y, value{offset: -1})
		return affine(token.ADD, x, y)
	case op == token.ADD:
		text := x.text + y.text
		if x.text != "" && y.text != "" {
			text = "(" + x.text + " + " + y.text + ")"
		}
		return value{text: text, step: x.step + y.step, offset: x.offset + y.offset}, true
	case op == token.MUL && y.constant():
		if y.offset == 0 {
			return value{}, true
		}
		if x.text != "" && y.offset != 1 {
			x.text = fmt.Sprintf("(%d * %s)", y.offset, x.text)
		}
		return value{text: x.text, step: x.step * y.offset, offset: x.offset * y.offset}, true
	case op == token.MUL && x.constant():
		return affine(op, y, x)
	}
	return value{}, false
}

// call handles conversions, the functions that are single instructions, and helpers.
func (c *compiler) call(e *ast.CallExpr) []value {
	name, args := types.ExprString(e.Fun), c.evalAll(e.Args)
	_, several := c.info.TypeOf(e).(*types.Tuple)
	if !several && !slices.ContainsFunc(args, func(v value) bool { return !v.shared() }) {
		texts := make([]string, len(args))
		for i, arg := range args {
			texts[i] = arg.String()
		}
		return []value{{text: name + "(" + strings.Join(texts, ", ") + ")"}}
	}
	var result *node
	switch from := c.kind(e.Args[0]); name {
	case "float32", "int", "int32", "uint16", "uint8", "byte":
		if result = c.vector(args[0], from); prefix(from) != prefix(name) {
			result = c.op(prefix(from)+"to"+prefix(name), result)
		}
	case "min", "max", "fmin", "fmax":
		result = c.vector(args[0], from)
		for _, arg := range args[1:] {
			result = c.op(prefix(from)+strings.TrimPrefix(name, "f"), result, c.vector(arg, from))
		}
	case "sqrt":
		result = c.op(name, args[0].node)
	case "abs":
		result = c.op("and", args[0].node, c.integer(1<<31-1))
	default:
		c.require(c.funcs[name] != nil, e, "%s has no vector form", name)
		return c.inline(c.funcs[name], args)
	}
	return []value{{node: result}}
}
