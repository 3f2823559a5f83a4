//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

const (
	lanes          = 8
	instructionSet = "AVX2"
)

// vectors says whether the assembly may run. GODEBUG=cpu.avx2=off clears it.
var vectors = cpu.X86.HasAVX2 && cpu.X86.HasFMA
