package main

import (
	"bytes"
	"fmt"
	"go/format"
	"strings"
)

// printGlue writes, for each loop, the Go function that its source calls. That
// works out how many iterations fit into whole vectors and into every slice,
// and runs them. Slices that are too short thus fail in Go's own bounds checks.
func printGlue(loops []*loop) ([]byte, error) {
	var out bytes.Buffer
	line := func(format string, args ...any) { fmt.Fprintf(&out, format+"\n", args...) }
	line("%spackage kernel\n\nimport \"unsafe\"", header)
	for _, l := range loops {
		line("\nfunc %s(%s) int {", l.name, strings.Join(l.params, ", "))
		line("_n := %s\nif !vectors || _n < lanes {\nreturn 0\n}", l.count)
		var pointers []string
		for _, s := range l.streams {
			line("_s%d := %s[%s:]", s.index, s.slice, value{text: s.base, offset: s.lowest})
			if s.step == 0 {
				line("if len(_s%d) == 0 {\nreturn 0\n}", s.index)
			} else {
				line("_n = min(_n, (len(_s%d)-%d)/%d)", s.index, s.highest-s.lowest, s.step)
			}
			pointers = append(pointers, fmt.Sprintf("unsafe.Pointer(&_s%d[0]),\n", s.index))
		}
		line("if _n &^= lanes - 1; _n <= 0 {\nreturn 0\n}")
		line("_streams := [...]unsafe.Pointer{\n%s}", strings.Join(pointers, ""))
		uniforms, sums := "nil", "nil"
		if len(l.uniforms) > 0 {
			line("_uniforms := [...]uint32{\n%s,\n}", strings.Join(l.uniforms, ",\n"))
			uniforms = "&_uniforms[0]"
		}
		if len(l.sums) > 0 {
			line("var _sums [%d][lanes]float32", len(l.sums))
			sums = "&_sums[0][0]"
		}
		line("%sLoop(_n, &_streams[0], %s, %s)", l.name, uniforms, sums)
		for i, name := range l.sums {
			line("*%s += total(&_sums[%d])", name, i)
		}
		line("return _n\n}\n\n//go:noescape\nfunc %sLoop%s", l.name, strings.Replace(loopSignature, "uintptr", "unsafe.Pointer", 1))
	}
	return format.Source(out.Bytes())
}
