package emu_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/protocol"
	"github.com/rowcam/rowcam/internal/seqtest"
)

var smallGateware = addrgen.Gateware{Clock: 50e6, Memory: 1000}

func startSequencer(t *testing.T, words []uint32) *emu.Sequencer {
	t.Helper()
	seq, err := emu.NewSequencer(smallGateware)
	if err == nil {
		err = seqtest.Start(seq, words)
	}
	if err != nil {
		t.Fatal(err)
	}
	return seq
}

func TestSequencerEqualsItsSteppingTwin(t *testing.T) {
	changes := 0
	for seed := range uint64(1000) {
		rng := rand.New(rand.NewPCG(seed, 0))
		words := append(seqtest.RandomWords(rng), protocol.Word(protocol.OpEnd, uint16(protocol.EndLoop), 20))
		if seed%2 == 0 {
			sensor := seqtest.RandomSensor(rng, smallGateware)
			words, _ = addrgen.Batch(nil, seqtest.RandomTake(rng, sensor).Triggered().Table, seqtest.RandomTake(rng, sensor).Table, seqtest.RandomTake(rng, sensor).Table)
		}
		seq, twin := startSequencer(t, words), newStepper(words)
		for range 20 {
			until := seq.Now() + addrgen.Ticks(rng.IntN(600))
			got, want := slices.Collect(seq.Run(until)), twin.run(until)
			if !slices.Equal(got, want) {
				t.Fatalf("seed %d: up to tick %d the outputs are\n%v, want\n%v", seed, until, got, want)
			}
			changes += len(got)
			seq.Trigger()
			twin.trigger()
		}
	}
	if changes < 100_000 {
		t.Errorf("only %d changes were compared", changes)
	}
}

func TestSequencerCommitsOnlyWholeBatches(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	words, _ := addrgen.Batch(nil, seqtest.RandomTake(rng, seqtest.RandomSensor(rng, smallGateware)).Table)
	for n := range len(words) + 1 {
		moved := len(slices.Collect(startSequencer(t, words[:n]).Run(1000))) > 0
		if moved != (n == len(words)) {
			t.Errorf("with %d of %d words committed, the pins moved: %v", n, len(words), moved)
		}
	}
}

// FuzzSequencer sends any bytes, raw and with a good CRC. No address may change during a pulse.
func FuzzSequencer(f *testing.F) {
	words := seqtest.RandomWords(rand.New(rand.NewPCG(3, 0)))
	f.Add(protocol.AppendWords([]byte{0x81, 0, 0, 0, 0, 0, 0, byte(len(words))}, words...))
	f.Add([]byte{2, 0xff, 0xff, 0xff, 0, 0, 3, 0xff})
	f.Fuzz(func(t *testing.T, data []byte) {
		seq := startSequencer(t, nil)
		for _, w := range [][]byte{data, protocol.AppendWords(slices.Clone(data), protocol.CRC(data)), protocol.AppendOrder(nil, protocol.CmdCommit, 1, nil)} {
			if err := seq.Tx(w, make([]byte, len(w))); err != nil {
				t.Fatal(err)
			}
		}
		var last emu.Outputs
		for o := range seq.Run(5000) {
			if (o.RST || last.RST) && o.RSTAddr != last.RSTAddr || (o.SEL || last.SEL) && o.SELAddr != last.SELAddr {
				t.Fatalf("%+v follows %+v", o, last)
			}
			last = o
		}
	})
}
