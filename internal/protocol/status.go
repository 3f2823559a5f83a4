package protocol

import "strings"

// Magic fills the high three bytes of the first status word, and Version the lowest.
const Magic = 'R'<<16 | 'O'<<8 | 'W'

// StatusWords is the length of a Status on the link.
const StatusWords = 12

// Status is the sequencer's state at the start of a transfer.
type Status struct {
	Magic   uint32
	Version uint8

	Clock              uint32 // in hertz
	Memory             uint32 // in words
	AddressBits, Buses uint8

	Serial  uint16 // what the next order must carry
	Batches uint8  // running and waiting
	Waiting bool   // for the trigger
	Fault   Fault

	// The memory is a ring: tables in the queue lie from Start to Committed, staged words from there to Written.
	Start, Committed, Written uint32

	Table  uint16 // id of the running table
	Frames uint32
	Tick   uint64 // 48 bits
}

// Words returns the status as the link carries it.
func (s Status) Words() [StatusWords]uint32 {
	state := uint32(s.Fault)<<24 | uint32(s.Batches)<<16 | uint32(s.Serial)
	if s.Waiting {
		state |= 1 << 23
	}
	return [...]uint32{
		s.Magic<<8 | uint32(s.Version), s.Clock, s.Memory, uint32(s.Buses)<<8 | uint32(s.AddressBits),
		state, s.Start, s.Committed, s.Written,
		uint32(s.Table), s.Frames, uint32(uint16(s.Tick >> 32)), uint32(s.Tick),
	}
}

// ParseStatus is the inverse of Status.Words.
func ParseStatus(w [StatusWords]uint32) Status {
	return Status{
		Magic: w[0] >> 8, Version: uint8(w[0]),
		Clock: w[1], Memory: w[2], Buses: uint8(w[3] >> 8), AddressBits: uint8(w[3]),
		Fault: Fault(w[4] >> 24), Waiting: w[4]>>23&1 == 1, Batches: uint8(w[4] >> 16 & 7), Serial: uint16(w[4]),
		Start: w[5], Committed: w[6], Written: w[7],
		Table: uint16(w[8]), Frames: w[9], Tick: uint64(w[10])<<32 | uint64(w[11]),
	}
}

// Free returns how many more words can be staged. One word of the ring always stays empty.
func (s Status) Free() int {
	return int((s.Start + s.Memory - s.Written - 1) % s.Memory)
}

// Entry is one frame in the log.
type Entry struct {
	Table uint16
	Tick  uint64 // when the sync rose; 48 bits
}

// Words returns the entry as the link carries it.
func (e Entry) Words() [2]uint32 {
	return [2]uint32{uint32(e.Table)<<16 | uint32(uint16(e.Tick>>32)), uint32(e.Tick)}
}

// ParseEntry is the inverse of Entry.Words.
func ParseEntry(w [2]uint32) Entry {
	return Entry{Table: uint16(w[0] >> 16), Tick: uint64(uint16(w[0]))<<32 | uint64(w[1])}
}

// Fault holds the reasons why the sequencer halted. It stays set until CmdStop.
type Fault uint8

// The faults. No table that addrgen encodes causes one.
const (
	FaultLate Fault = 1 << iota
	FaultCrowded
	FaultCollision
)

func (f Fault) Error() string {
	var causes []string
	for i, cause := range []string{
		"has too many words due at once",
		"has two words for one pin too close together",
		"starts a pulse while its address bus is in use",
	} {
		if f>>i&1 == 1 {
			causes = append(causes, cause)
		}
	}
	return "the sequencer halted: its table " + strings.Join(causes, " and ")
}
