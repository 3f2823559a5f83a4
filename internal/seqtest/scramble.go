package seqtest

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/gpio"
	"github.com/rowcam/rowcam/internal/protocol"
)

// Scramble gives a sequencer random orders and tables of random words, such as no encoder
// writes, to show that two implementations agree on those too. It returns the faults it saw.
func Scramble(rng *rand.Rand, bench Bench, steps int) (seen protocol.Fault, err error) {
	var status protocol.Status
	query := func(c protocol.Command, argument uint32, count int) []uint32 {
		w := protocol.AppendQuery(nil, protocol.Header{Command: c, Argument: argument, Count: count})
		r := make([]byte, len(w))
		err = cmp.Or(err, bench.Tx(w, r))
		words, ok := protocol.AppendAnswer(nil, w, r)
		if !ok {
			err = cmp.Or(err, errors.New("an answer's CRC is wrong"))
			return make([]uint32, count)
		}
		return words
	}
	order := func(c protocol.Command, data []uint32) {
		err = cmp.Or(err, bench.Tx(protocol.AppendOrder(nil, c, status.Serial, data), nil))
		status = protocol.ParseStatus([protocol.StatusWords]uint32(query(protocol.CmdStatus, 0, protocol.StatusWords+rng.IntN(2))))
		seen |= status.Fault
	}
	order(protocol.CmdStop, nil)
	for ; steps > 0 && err == nil; steps-- {
		switch step := rng.IntN(12); {
		case status.Fault != 0 && rng.IntN(2) == 0 || step == 0:
			order(protocol.CmdStop, nil)
		case step < 6:
			words := RandomWords(rng)
			order(protocol.CmdWrite, words[:min(len(words), status.Free())])
			if step > 1 {
				order(protocol.CmdCommit, nil)
			}
		case step < 9:
			order([]protocol.Command{protocol.CmdDiscard, protocol.CmdTrigger, protocol.CmdTrigger + 1}[step-6], nil)
		case step == 9:
			query(protocol.CmdRead, status.Start, min(int(status.Memory)-1-status.Free(), 8))
		default:
			err = cmp.Or(bench.Trigger(), bench.Wait(addrgen.Ticks(rng.IntN(500))))
		}
	}
	return seen, err
}

// RandomWords returns a short table that may break any rule. Most end in a loop.
func RandomWords(rng *rand.Rand) []uint32 {
	var words []uint32
	least := rng.Uint32N(3) * rng.Uint32N(20) // some tables are too hasty, and some are not
	for range 1 + rng.IntN(12) {
		switch op, wait := protocol.Op(rng.IntN(8)), least+rng.Uint32N(2)*rng.Uint32N(12); op {
		case protocol.OpWait:
			words = append(words, wait)
		case protocol.OpSet:
			longest := []uint32{6, 6, 6, 6, 40_000}[rng.IntN(5)] // some pulses outlast several transfers
			words = append(words, protocol.SetWord(protocol.Register(rng.IntN(6)), rng.Uint32N(longest)))
		default:
			words = append(words, protocol.Word(op, uint16(rng.Uint32()), wait))
		}
	}
	return append(words, protocol.Word(protocol.OpEnd, uint16(protocol.EndLoop)-uint16(rng.IntN(8)/7), least))
}

// Start commits words to a new sequencer, without the checks of a Link.
func Start(c gpio.Conn, words []uint32) (err error) {
	var serial uint16
	for chunk := range slices.Chunk(words, protocol.MaxCount) {
		err = cmp.Or(err, c.Tx(protocol.AppendOrder(nil, protocol.CmdWrite, serial, chunk), nil))
		serial++
	}
	return cmp.Or(err, c.Tx(protocol.AppendOrder(nil, protocol.CmdCommit, serial, nil), nil))
}
