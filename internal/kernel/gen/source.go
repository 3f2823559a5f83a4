package main

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"strings"
)

// source is package kernel, parsed and typed.
type source struct {
	fset  *token.FileSet
	pkg   *types.Package
	info  *types.Info
	funcs map[string]*ast.FuncDecl
}

// A markedLoop reads: for i := nameVector(variables…); i < n; i++ { … }.
type markedLoop struct {
	family string
	stmt   *ast.ForStmt
	call   *ast.CallExpr
}

// readLoops compiles the marked loops in dir, and returns them by family.
func readLoops(dir string) (map[string][]*loop, error) {
	paths, err := filepath.Glob(filepath.Join(dir, "*.go"))
	if err != nil {
		return nil, err
	}
	src := &source{fset: token.NewFileSet(), funcs: map[string]*ast.FuncDecl{}, info: &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
	}}
	var files []*ast.File
	var marked []markedLoop
	for _, path := range paths {
		if strings.HasSuffix(path, "_test.go") || strings.HasSuffix(path, "_gen.go") {
			continue
		}
		file, err := parser.ParseFile(src.fset, path, nil, 0)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
		for n := range ast.Preorder(file) {
			if f, ok := n.(*ast.FuncDecl); ok && f.Recv == nil {
				src.funcs[f.Name.Name] = f
			}
			if stmt, call := unmark(n); call != nil {
				marked = append(marked, markedLoop{strings.TrimSuffix(filepath.Base(path), ".go"), stmt, call})
			}
		}
	}
	// The files of all platforms are read together, so some errors are expected.
	// The compiler reports the true ones.
	config := types.Config{Importer: importer.ForCompiler(src.fset, "source", nil), Error: func(error) {}}
	src.pkg, _ = config.Check("kernel", src.fset, files, src.info)

	families := map[string][]*loop{}
	for _, m := range marked {
		l, err := src.compile(m)
		if err != nil {
			return nil, err
		}
		families[m.family] = append(families[m.family], l)
	}
	return families, nil
}

// unmark returns the call that marks n, if n is a marked loop. It puts 0 in the
// call's place, since the function does not exist until it has been generated.
func unmark(n ast.Node) (*ast.ForStmt, *ast.CallExpr) {
	stmt, ok := n.(*ast.ForStmt)
	if !ok {
		return nil, nil
	}
	start, ok := stmt.Init.(*ast.AssignStmt)
	if !ok {
		return nil, nil
	}
	call, ok := start.Rhs[0].(*ast.CallExpr)
	if !ok || !strings.HasSuffix(types.ExprString(call.Fun), "Vector") {
		return nil, nil
	}
	start.Rhs[0] = &ast.BasicLit{ValuePos: call.Pos(), Kind: token.INT, Value: "0"}
	return stmt, call
}
