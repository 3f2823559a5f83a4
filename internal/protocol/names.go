package protocol

import "fmt"

// The names that listings and the Verilog use.
var (
	opNames       = [...]string{"wait", "reset", "select", "frame", "strobe", "set", "trigger", "end"}
	registerNames = [8]string{"setup", "hold", "reset", "select", "shared"}
	endingNames   = [4]string{"once", "hand_over", "loop"}
)

// Disassemble says what a word does.
func Disassemble(word uint32) string {
	switch op, operand, wait := Split(word); op {
	case OpWait:
		return fmt.Sprintf("wait %d", wait)
	case OpSet:
		register, value := SplitSet(word)
		if register != RegShared {
			value++
		}
		return fmt.Sprintf("set %s %d", registerNames[register], value)
	case OpTrigger:
		return "trigger"
	case OpEnd:
		return "end " + endingNames[operand&3]
	default:
		return fmt.Sprintf("%s %d, wait %d", opNames[op], operand, wait)
	}
}
