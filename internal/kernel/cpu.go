package kernel

// InstructionSet names what the kernels run on: "AVX2", "NEON" or "plain Go".
func InstructionSet() string {
	if vectors {
		return instructionSet
	}
	return "plain Go"
}
