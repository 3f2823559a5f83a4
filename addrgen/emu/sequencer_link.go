package emu

import (
	"encoding/binary"
	"fmt"
	"math/bits"

	"github.com/rowcam/rowcam/internal/protocol"
)

// Tx is one SPI transfer with the sequencer, as in periph's conn.Conn; r may be nil.
// It takes no time. Like the gateware, the sequencer ignores an order that it cannot accept.
func (s *Sequencer) Tx(w, r []byte) error {
	if len(r) != 0 && len(r) != len(w) {
		return fmt.Errorf("an SPI transfer cannot send %d bytes and receive %d", len(w), len(r))
	}
	var answer []byte
	if len(w) >= protocol.HeaderBytes {
		if h := protocol.ParseHeader(w); h.Command.IsQuery() {
			answer = s.answer(h, w[:protocol.HeaderBytes])
		} else {
			s.obey(h, w)
		}
	}
	clear(r)
	copy(r, answer)
	return nil
}

// answer returns all that the sequencer sends during a query.
func (s *Sequencer) answer(h protocol.Header, header []byte) []byte {
	answer := make([]byte, protocol.HeaderBytes, h.Size())
	status := s.status().Words()
	// The gateware has only as many address bits as its memory needs.
	address := h.Argument & (1<<bits.Len(uint(len(s.memory)-1)) - 1)
	if address >= uint32(len(s.memory)) {
		address = 0
	}
	for i := range uint32(h.Count) {
		var word uint32
		switch {
		case h.Command == protocol.CmdRead:
			word, address = s.memory[address], s.after(address)
		case h.Command == protocol.CmdLog:
			word = s.log[(h.Argument+i/2)%protocol.LogEntries].Words()[i%2]
		case i < protocol.StatusWords:
			word = status[i]
		}
		answer = protocol.AppendWords(answer, word)
	}
	return protocol.AppendWords(answer, protocol.CRC(header, answer[protocol.HeaderBytes:]))
}

func (s *Sequencer) status() protocol.Status {
	g := s.gateware
	return protocol.Status{
		Magic: protocol.Magic, Version: protocol.Version,
		Clock: uint32(g.Clock), Memory: uint32(g.Memory), AddressBits: uint8(g.AddressBits), Buses: uint8(g.Buses),
		Serial: s.serial, Batches: uint8(s.batches), Waiting: s.waiting, Fault: s.fault,
		Start: s.start, Committed: s.committed, Written: s.written,
		Table: s.table, Frames: s.frames, Tick: uint64(s.now),
	}
}

// obey carries out an order if it is whole, is the next in turn, and can be done.
func (s *Sequencer) obey(h protocol.Header, transfer []byte) {
	written, sealed, fits := s.written, s.sealed, true
	if h.Command == protocol.CmdWrite {
		// Words go into the free part of the ring as they arrive. Only a good CRC makes them count.
		data := transfer[protocol.HeaderBytes:]
		for i := range min(h.Count, len(data)/4) {
			if fits = s.after(written) != s.start; !fits {
				break
			}
			word := binary.BigEndian.Uint32(data[4*i:])
			s.memory[written], written, sealed = word, s.after(written), protocol.Ends(word, protocol.EndLoop)
		}
	}
	if !fits || len(transfer) != h.Size() || protocol.CRC(transfer) != 0 || uint16(h.Argument) != s.serial {
		return
	}

	switch h.Command {
	case protocol.CmdWrite:
		s.written, s.sealed = written, sealed
	case protocol.CmdCommit:
		if !s.commit() {
			return
		}
		if s.batches == 1 {
			s.resume(max(s.now, s.drained))
		}
	case protocol.CmdDiscard:
		s.written, s.sealed = s.committed, false
	case protocol.CmdStop:
		s.halt(s.now)
		s.drained = 1 + max(s.now, s.freeAt(s.resets, s.out.RST, protocol.RegReset), s.freeAt(s.selects, s.out.SEL, protocol.RegSelect))
		s.ring, s.fault, s.frames = ring{}, 0, 0
	case protocol.CmdTrigger:
		s.Trigger()
	default:
		return
	}
	s.serial++
}
