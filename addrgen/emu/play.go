package emu

import (
	"fmt"
	"iter"
	"slices"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/protocol"
)

// Play encodes a schedule, loads it into a Sequencer through the link, and yields the pins for
// a number of whole frames. Tick 0 is the first reset. The first value is the idle state before it.
func Play(s *addrgen.Schedule, frames int) (iter.Seq[Pins], error) {
	if frames < 1 {
		return nil, fmt.Errorf("cannot play %d frames", frames)
	}
	table, err := addrgen.Encode(s)
	if err != nil {
		return nil, err
	}
	opening, delays := addrgen.Batch(nil, table)
	closing, _ := addrgen.Batch(table, nil)
	gateware := addrgen.Gateware{Clock: s.Sensor.Clock, Memory: len(opening) + len(closing) + 1}
	cold, err := NewSequencer(gateware)
	if err != nil {
		return nil, err
	}
	cold.upload(opening)

	timing, period := s.Sensor.Timing(), s.Period
	firstWord := cold.due + delays[0]
	origin := firstWord + protocol.Latency + timing.Setup
	lastPeriod := firstWord + addrgen.Ticks(frames-1)*period
	return func(yield func(Pins) bool) {
		seq := *cold
		seq.memory = slices.Clone(cold.memory)
		last := Pins{At: -origin}
		run := func(until addrgen.Ticks) bool {
			for out := range seq.Run(until) {
				if last.At = out.At; out.Pins == last {
					continue
				}
				last = out.Pins
				if out.At -= origin; !yield(out.Pins) {
					return false
				}
			}
			return true
		}
		if yield(last) && run(lastPeriod+protocol.MinSpacing) {
			seq.upload(closing)
			run(origin + (addrgen.Ticks(frames)+1)*period + timing.Hold)
		}
	}, nil
}

// upload sends a batch over a link that cannot fail.
func (s *Sequencer) upload(words []uint32) {
	var transfer []byte
	send := func(c protocol.Command, data []uint32) {
		transfer = protocol.AppendOrder(transfer[:0], c, s.serial, data)
		s.obey(protocol.ParseHeader(transfer), transfer)
	}
	for chunk := range slices.Chunk(words, protocol.MaxCount) {
		send(protocol.CmdWrite, chunk)
	}
	send(protocol.CmdCommit, nil)
}
