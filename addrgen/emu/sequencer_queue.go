package emu

import "github.com/rowcam/rowcam/internal/protocol"

// A queue is the sequencer's memory: a ring of batches, followed by the staged words.
type queue struct {
	memory []uint32
	ring
}

// A ring is all that a stop clears.
type ring struct {
	start, pc          uint32 // the running table, and its next word
	committed, written uint32
	sealed             bool // the staged words end in a loop

	ends    [protocol.Batches]uint32 // of the running batch, then of those that wait
	batches int
	table   uint16
}

func (q *queue) after(address uint32) uint32 {
	if address+1 == uint32(len(q.memory)) {
		return 0
	}
	return address + 1
}

// advance moves on from the word at pc. Only at the end of a table does it look at the queue.
func (q *queue) advance(word uint32) {
	next := q.after(q.pc)
	last := next == q.ends[0]
	switch {
	case q.batches > 1 && (last || protocol.Ends(word, protocol.EndHandOver)):
		q.table++
		if !last {
			q.table++ // the loop that was skipped
		}
		q.start, q.pc = q.ends[0], q.ends[0]
		copy(q.ends[:], q.ends[1:])
		q.batches--
	case last:
		q.pc = q.start
	case protocol.Op(word>>protocol.OpShift) == protocol.OpEnd:
		q.table++
		q.start, q.pc = next, next
	default:
		q.pc = next
	}
}

// commit turns the staged words into a batch, if they are whole and there is room.
func (q *queue) commit() bool {
	if !q.sealed || q.batches == protocol.Batches {
		return false
	}
	q.committed, q.ends[q.batches], q.sealed = q.written, q.written, false
	q.batches++
	return true
}
