package main

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// encodings holds the NEON instructions in Arm's own syntax, with their fixed
// bits. The registers d, n and m go to bits 0, 5 and 16. A test has llvm-mc
// assemble every generated instruction and compares the words.
var encodings = map[string]uint32{
	"fadd d.4s, n.4s, m.4s":    0x4e20d400,
	"fsub d.4s, n.4s, m.4s":    0x4ea0d400,
	"fmul d.4s, n.4s, m.4s":    0x6e20dc00,
	"fdiv d.4s, n.4s, m.4s":    0x6e20fc00,
	"fmla d.4s, n.4s, m.4s":    0x4e20cc00,
	"fmls d.4s, n.4s, m.4s":    0x4ea0cc00,
	"fminnm d.4s, n.4s, m.4s":  0x4ea0c400,
	"fmaxnm d.4s, n.4s, m.4s":  0x4e20c400,
	"fcmeq d.4s, n.4s, m.4s":   0x4e20e400,
	"fcmge d.4s, n.4s, m.4s":   0x6e20e400,
	"fcmgt d.4s, n.4s, m.4s":   0x6ea0e400,
	"fsqrt d.4s, n.4s":         0x6ea1f800,
	"frintm d.4s, n.4s":        0x4e219800,
	"scvtf d.4s, n.4s":         0x4e21d800,
	"fcvtzs d.4s, n.4s":        0x4ea1b800,
	"add d.4s, n.4s, m.4s":     0x4ea08400,
	"sub d.4s, n.4s, m.4s":     0x6ea08400,
	"mul d.4s, n.4s, m.4s":     0x4ea09c00,
	"smin d.4s, n.4s, m.4s":    0x4ea06c00,
	"smax d.4s, n.4s, m.4s":    0x4ea06400,
	"umin d.4s, n.4s, m.4s":    0x6ea06c00,
	"cmeq d.4s, n.4s, m.4s":    0x6ea08c00,
	"cmgt d.4s, n.4s, m.4s":    0x4ea03400,
	"and d.16b, n.16b, m.16b":  0x4e201c00,
	"orr d.16b, n.16b, m.16b":  0x4ea01c00,
	"eor d.16b, n.16b, m.16b":  0x6e201c00,
	"bsl d.16b, n.16b, m.16b":  0x6e601c00,
	"ushl d.16b, n.16b, m.16b": 0x6e204400,
	"ushl d.8h, n.8h, m.8h":    0x6e604400,
	"uzp1 d.4s, n.4s, m.4s":    0x4e801800,
	"uzp2 d.4s, n.4s, m.4s":    0x4e805800,
	"zip1 d.4s, n.4s, m.4s":    0x4e803800,
	"zip2 d.4s, n.4s, m.4s":    0x4e807800,
	"uxtl d.8h, n.8b":          0x2f08a400,
	"uxtl d.4s, n.4h":          0x2f10a400,
	"xtn d.4h, n.4s":           0x0e612800,
	"xtn d.8b, n.8h":           0x0e212800,
	"fmla d.4s, n.4s, m.s[0]":  0x4f801000,
	"fmla d.4s, n.4s, m.s[1]":  0x4fa01000,
	"fmla d.4s, n.4s, m.s[2]":  0x4f801800,
	"fmla d.4s, n.4s, m.s[3]":  0x4fa01800,
}

var registerField = regexp.MustCompile(`\b[dnm]\.`)

// vector emits one of the encodings, which Go's assembler mostly lacks, with its mnemonic.
func (a *neon) vector(form string, registers ...int) {
	word, ok := encodings[form]
	if !ok {
		panic("no encoding for " + form)
	}
	text := registerField.ReplaceAllStringFunc(form, func(field string) string {
		at := strings.IndexByte("dnm", field[0])
		word |= uint32(registers[at]) << [...]int{0, 5, 16}[at]
		return "v" + strconv.Itoa(registers[at]) + "."
	})
	fmt.Fprintf(a, "\tWORD $0x%08x // %s\n", word, text)
}

// shiftRight emits the arithmetic shift, whose amount is part of its word.
func (a *neon) shiftRight(d, n, by int) {
	fmt.Fprintf(a, "\tWORD $0x%08x // sshr v%d.4s, v%d.4s, #%d\n", 0x4f000400|(64-by)<<16|n<<5|d, d, n, by)
}
