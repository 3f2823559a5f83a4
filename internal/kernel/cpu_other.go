//go:build purego || !(amd64 || arm64)

package kernel

const (
	lanes          = 4
	instructionSet = ""
)

// vectors is a constant here, so that the compiler drops every call of the assembly.
const vectors = false
