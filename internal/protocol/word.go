// Package protocol defines the bytes that the host and the sequencer share: the words
// of a table, and the transfers of the link. The Verilog's constants are generated from
// these. docs/sequencer.md describes both formats.
package protocol

// Version numbers the table format and the link protocol, which change together.
const Version = 1

// Op is what a word of a table does. The word then waits its stated ticks.
//
//	31  29 28        13 12      0
//	| op  |  operand   |  wait  |
type Op uint8

// The operations.
const (
	OpWait    Op = iota // nothing; the operand extends the wait
	OpReset             // pulses RST for the row in the operand
	OpSelect            // pulses SEL for the row in the operand
	OpFrame             // OpSelect for a frame's first slot: also raises the sync and logs the frame
	OpStrobe            // sets the strobe outputs to the operand's bits
	OpSet               // loads a Register, and waits WordTicks
	OpTrigger           // waits for the trigger
	OpEnd               // ends a table; the operand is an Ending
)

// The layout of a word.
const (
	OpShift       = 29
	WaitBits      = 13
	RegisterShift = 26
	ValueBits     = 24

	MaxWait     = 1<<WaitBits - 1
	MaxLongWait = 1<<OpShift - 1
)

// Register names a setting of the pulse generators. Times are stored less one tick.
type Register uint8

// The registers.
const (
	RegSetup Register = iota
	RegHold
	RegReset
	RegSelect
	RegShared // 1 if RST and SEL take turns on one address bus
	Registers
)

// Ending says what follows a table in its batch: the tables that were committed together.
type Ending uint16

// The endings.
const (
	EndOnce     Ending = iota // another bridge follows
	EndHandOver               // the batch's loop follows, and is skipped if another batch waits
	EndLoop                   // nothing follows; the table repeats until another batch waits
)

// The sequencer's timing, in ticks. Words that are due together run one after another,
// and the pins follow so far behind that each word still acts on its exact tick.
const (
	WordTicks  = 2           // from one word to the next, at least
	MaxLate    = 7           // a word that runs later than this is a fault
	Latency    = MaxLate + 2 // from a word's due tick to its address or strobe on the pins
	MinSpacing = MaxLate + 1 // between two words for RST, for SEL, or for the strobes
)

// The sequencer's fixed sizes.
const (
	Batches    = 4   // the running batch and those that wait
	LogEntries = 256 // the newest frames are kept
	Strobes    = 4
)

// Word packs an operation.
func Word(op Op, operand uint16, wait uint32) uint32 {
	return uint32(op)<<OpShift | uint32(operand)<<WaitBits | wait
}

// SetWord returns the word that loads a register.
func SetWord(r Register, value uint32) uint32 {
	return uint32(OpSet)<<OpShift | uint32(r)<<RegisterShift | value
}

// Split unpacks a word. Its wait is the time that the word takes, whatever its operation.
func Split(word uint32) (op Op, operand uint16, wait uint32) {
	op, operand = Op(word>>OpShift), uint16(word>>WaitBits)
	switch op {
	case OpWait:
		return op, operand, word
	case OpSet:
		return op, operand, WordTicks
	}
	return op, operand, word & MaxWait
}

// SplitSet unpacks a word whose operation is OpSet.
func SplitSet(word uint32) (Register, uint32) {
	return Register(word >> RegisterShift & 7), word & (1<<ValueBits - 1)
}

// Ends reports whether a word ends a table in the given way.
func Ends(word uint32, how Ending) bool {
	op, operand, _ := Split(word)
	return op == OpEnd && Ending(operand&3) == how
}
