package protocol

import (
	"fmt"
	"strings"
)

// Verilog returns the protocol's constants, for inclusion in a Verilog module.
func Verilog() string {
	var b strings.Builder
	b.WriteString("// Code generated from internal/protocol by go generate ./addrgen/rtl. DO NOT EDIT.\n")
	define := func(bits int, name string, value uint32) {
		if bits == 0 {
			fmt.Fprintf(&b, "localparam %s = %d;\n", name, value)
		} else {
			fmt.Fprintf(&b, "localparam [%d:0] %s = %d'h%x;\n", bits-1, strings.ToUpper(name), bits, value)
		}
	}
	list := func(bits int, prefix string, names []string) {
		b.WriteByte('\n')
		for value, name := range names {
			if name != "" {
				define(bits, prefix+name, uint32(value))
			}
		}
	}
	define(24, "MAGIC", Magic)
	define(8, "VERSION", Version)
	define(32, "CRC_POLYNOMIAL", Polynomial)
	define(0, "COUNT_BITS", CountBits)
	define(0, "OP_SHIFT", OpShift)
	define(0, "WAIT_BITS", WaitBits)
	define(0, "REGISTER_SHIFT", RegisterShift)
	define(0, "VALUE_BITS", ValueBits)
	define(0, "WORD_TICKS", WordTicks)
	define(0, "MAX_LATE", MaxLate)
	define(0, "BATCHES", Batches)
	define(0, "LOG_ENTRIES", LogEntries)
	define(0, "STROBES", Strobes)
	list(3, "OP_", opNames[:])
	list(3, "REG_", registerNames[:])
	list(2, "END_", endingNames[:])
	list(8, "CMD_", []string{
		CmdStatus: "status", CmdRead: "read", CmdLog: "log",
		CmdWrite: "write", CmdCommit: "commit", CmdDiscard: "discard", CmdStop: "stop", CmdTrigger: "trigger",
	})
	list(3, "FAULT_", []string{FaultLate: "late", FaultCrowded: "crowded", FaultCollision: "collision"})
	return b.String()
}
