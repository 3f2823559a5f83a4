//go:build !purego

package kernel

const (
	lanes          = 4
	instructionSet = "NEON"
)

// vectors says whether the assembly may run. Go itself needs NEON on arm64, so only tests clear it.
var vectors = true
