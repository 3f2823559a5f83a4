package main

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"
)

// A compiler runs a loop's body once on symbolic values, and records the vector operations.
type compiler struct {
	*source
	*loop
	vars     map[types.Object]value
	sumIndex map[types.Object]int
	branches int               // depth of if statements
	halves   map[element]*node // stores to slice[2*i+k] that wait for slice[2*i+k+1]
}

// A refusal unwinds the compiler when it meets Go that it cannot turn into vectors.
type refusal struct{ error }

func (c *compiler) require(ok bool, at ast.Node, format string, args ...any) {
	if !ok {
		panic(refusal{fmt.Errorf("%s: %s", c.fset.Position(at.Pos()), fmt.Sprintf(format, args...))})
	}
}

func (s *source) compile(m markedLoop) (l *loop, err error) {
	defer func() {
		if r := recover(); r != nil {
			refused, ok := r.(refusal)
			if !ok {
				panic(r)
			}
			err = refused.error
		}
	}()
	c := &compiler{
		source: s, loop: &loop{name: types.ExprString(m.call.Fun), place: s.fset.Position(m.stmt.Pos())},
		vars: map[types.Object]value{}, sumIndex: map[types.Object]int{}, halves: map[element]*node{},
	}
	for _, arg := range m.call.Args {
		c.declare(arg)
	}
	bound, _ := m.stmt.Cond.(*ast.BinaryExpr)
	next, _ := m.stmt.Post.(*ast.IncDecStmt)
	c.require(bound != nil && bound.Op == token.LSS && next != nil && next.Tok == token.INC, m.stmt, "the loop must end in i < n; i++")
	c.count = types.ExprString(bound.Y)
	c.vars[c.object(next.X)] = value{step: 1}
	c.block(m.stmt.Body.List)
	c.require(len(c.halves) == 0, m.stmt, "a store to [2*i] needs one to [2*i+1] after it")
	for _, n := range c.nodes {
		c.require(n.op != "store" || !c.readsBehind(n), m.stmt, "the loop reads what an earlier iteration wrote")
	}
	return c.loop, nil
}

// declare makes a parameter of one argument of the marking call.
func (c *compiler) declare(arg ast.Expr) {
	name, isSum := strings.CutPrefix(types.ExprString(arg), "&")
	_, object := c.pkg.Scope().Innermost(arg.Pos()).LookupParent(name, arg.Pos())
	c.require(object != nil, arg, "pass only the names of variables, and &name for a sum")
	kind := types.TypeString(object.Type(), types.RelativeTo(c.pkg))
	if isSum {
		c.require(kind == "float32", arg, "a sum must be a float32")
		c.sumIndex[object], c.sums, kind = len(c.sums), append(c.sums, name), "*float32"
	}
	c.params = append(c.params, name+" "+kind)
}

// object returns the variable that e names, or nil.
func (c *compiler) object(e ast.Expr) types.Object {
	if id, ok := e.(*ast.Ident); ok {
		return c.info.ObjectOf(id)
	}
	return nil
}

func (c *compiler) block(list []ast.Stmt) {
	for _, stmt := range list {
		c.statement(stmt)
	}
}

func (c *compiler) statement(stmt ast.Stmt) {
	switch s := stmt.(type) {
	case *ast.BlockStmt:
		c.block(s.List)
	case *ast.AssignStmt:
		c.assignment(s)
	case *ast.IfStmt:
		c.branch(s)
	case *ast.DeclStmt:
		for _, spec := range s.Decl.(*ast.GenDecl).Specs {
			if v, ok := spec.(*ast.ValueSpec); ok && s.Decl.(*ast.GenDecl).Tok == token.VAR {
				c.require(v.Values == nil, s, "declare a variable with := or without a value")
				for _, name := range v.Names {
					c.vars[c.object(name)] = value{text: c.kind(name) + "(0)"}
				}
			}
		}
	case *ast.RangeStmt:
		count := c.eval(s.X)
		c.require(count.constant(), s, "an inner loop must range over a constant")
		for k := range count.offset {
			if s.Key != nil {
				c.assign(s.Key, value{offset: k}, true)
			}
			c.block(s.Body.List)
		}
	default:
		c.require(false, s, "this statement has no vector form")
	}
}

func (c *compiler) assignment(s *ast.AssignStmt) {
	if s.Tok != token.ASSIGN && s.Tok != token.DEFINE {
		op := s.Tok - token.ADD_ASSIGN + token.ADD
		if index, ok := c.sumIndex[c.object(s.Lhs[0])]; ok {
			c.require(op == token.ADD && c.branches == 0, s, "a sum takes only +=, outside any if")
			c.binary(op, value{node: c.add(&node{op: "sum", imm: index})}, s.Rhs[0], "float32")
			return
		}
		c.assign(s.Lhs[0], c.binary(op, c.eval(s.Lhs[0]), s.Rhs[0], c.kind(s.Lhs[0])), false)
		return
	}
	for i, v := range c.evalAll(s.Rhs) {
		c.assign(s.Lhs[i], v, s.Tok == token.DEFINE)
	}
}

func (c *compiler) assign(target ast.Expr, v value, defines bool) {
	if element, ok := target.(*ast.IndexExpr); ok {
		c.require(c.branches == 0, target, "store after the if, not inside it")
		c.store(element, c.vector(v, c.kind(element)))
	} else if types.ExprString(target) != "_" {
		_, local := c.vars[c.object(target)]
		c.require(local || defines, target, "%s outlives the iteration; only a sum may, passed as &name", types.ExprString(target))
		c.vars[c.object(target)] = v
	}
}

// branch runs both arms, and lets each lane select its own results.
func (c *compiler) branch(s *ast.IfStmt) {
	if s.Init != nil {
		c.statement(s.Init)
	}
	mask := c.vector(c.eval(s.Cond), "bool")
	c.branches++
	otherwise := maps.Clone(c.vars)
	c.block(s.Body.List)
	taken := c.vars
	c.vars = otherwise
	outer := slices.SortedFunc(maps.Keys(otherwise), func(a, b types.Object) int { return int(a.Pos() - b.Pos()) })
	if s.Else != nil {
		c.statement(s.Else)
	}
	c.branches--
	for _, v := range outer {
		if taken[v] != c.vars[v] && v.Pos() < s.Body.Pos() {
			kind := v.Type().String()
			c.vars[v] = value{node: c.op("select", mask, c.vector(taken[v], kind), c.vector(c.vars[v], kind))}
		}
	}
}

// inline runs a helper function, whose only return is its last statement.
func (c *compiler) inline(f *ast.FuncDecl, args []value) []value {
	caller := c.vars
	defer func() { c.vars = caller }()
	c.vars = map[types.Object]value{}
	params := c.info.Defs[f.Name].(*types.Func).Signature().Params()
	for i, arg := range args {
		c.vars[params.At(i)] = arg
	}
	last := len(f.Body.List) - 1
	result, ok := f.Body.List[last].(*ast.ReturnStmt)
	c.require(ok && result.Results != nil, f, "%s must end by returning its values", f.Name)
	c.block(f.Body.List[:last])
	return c.evalAll(result.Results)
}
