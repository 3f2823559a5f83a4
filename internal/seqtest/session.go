package seqtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/gpio"
)

// Bench is a sequencer whose time, trigger pin and outputs a test controls.
type Bench interface {
	gpio.Conn
	Wait(addrgen.Ticks) error
	Trigger() error
	Outputs() []emu.Outputs
}

// Emulator is a Bench on which each byte of a transfer takes a tick.
type Emulator struct {
	seq     *emu.Sequencer
	outputs []emu.Outputs
}

// NewEmulator returns a stopped emulator.
func NewEmulator(g addrgen.Gateware) *Emulator {
	seq, err := emu.NewSequencer(g)
	if err != nil {
		panic(err)
	}
	return &Emulator{seq: seq}
}

// Tx is one transfer.
func (e *Emulator) Tx(w, r []byte) error {
	return cmp.Or(e.Wait(addrgen.Ticks(len(w))), e.seq.Tx(w, r))
}

// Wait lets ticks pass.
func (e *Emulator) Wait(ticks addrgen.Ticks) error {
	e.outputs = slices.AppendSeq(e.outputs, e.seq.Run(e.seq.Now()+ticks))
	return nil
}

// Trigger pulses the trigger pin.
func (e *Emulator) Trigger() error {
	e.seq.Trigger()
	return nil
}

// Outputs returns every change so far.
func (e *Emulator) Outputs() []emu.Outputs { return e.outputs }

// Session queues random bursts on a stopped sequencer, at random moments and through the
// given connection to it. It returns an error unless the log shows each frame asked for
// once and in order, and the pins show exactly the frames of the log.
func Session(rng *rand.Rand, bench Bench, conn gpio.Conn, bursts int) error {
	link, err := gpio.OpenLink(conn)
	if err != nil {
		return err
	}
	s := &session{rng: rng, bench: bench, link: link, takes: map[gpio.TableID]Take{}}
	link.Sleep = func(time.Duration) { s.pause() }
	sensor := RandomSensor(rng, link.Gateware())
	for range bursts {
		if rng.IntN(8) == 0 {
			sensor = RandomSensor(rng, link.Gateware())
		}
		s.queue(sensor)
		if rng.IntN(2) == 0 {
			s.pause()
		}
	}
	if s.err == nil {
		s.note(link.Finish(context.Background(), time.Second))
		s.pause()
	}
	return cmp.Or(s.err, s.check())
}

type session struct {
	rng   *rand.Rand
	bench Bench
	link  *gpio.Link
	err   error

	takes  map[gpio.TableID]Take
	asked  []gpio.TableID // those that must show once
	logged []gpio.LoggedFrame
}

func (s *session) note(err error) { s.err = cmp.Or(s.err, err) }

// pause lets some time pass, perhaps with a trigger, and reads the log.
func (s *session) pause() {
	s.note(s.bench.Wait(addrgen.Ticks(s.rng.IntN(3000))))
	switch s.rng.IntN(3) {
	case 0:
		s.note(s.bench.Trigger())
	case 1:
		s.note(s.link.Trigger())
	}
	frames, err := s.link.Frames()
	s.logged = append(s.logged, frames...)
	s.note(err)
}

func (s *session) queue(sensor addrgen.Sensor) {
	takes := make([]Take, 1+s.rng.IntN(2)*s.rng.IntN(3))
	tables := make([]*addrgen.Table, len(takes))
	for i := range takes {
		switch s.rng.IntN(12) {
		case 0: // idle
		case 1:
			takes[i] = RandomTake(s.rng, sensor).Triggered()
		default:
			takes[i] = RandomTake(s.rng, sensor)
		}
		if i == len(takes)-1 && takes[i].Table != nil {
			takes[i] = takes[i].slowed(1500) // or it would repeat faster than the link can read its log
		}
		tables[i] = takes[i].Table
	}
	queued, err := s.link.Queue(tables...)
	for ; errors.Is(err, gpio.ErrQueueFull) && s.err == nil; queued, err = s.link.Queue(tables...) {
		s.pause()
	}
	s.note(err)
	for i, take := range takes {
		id := queued.First + gpio.TableID(i)
		s.takes[id], s.takes[queued.Loop] = take, take
		if take.Table != nil {
			s.asked = append(s.asked, id)
		}
	}
	frames, err := s.link.Frames()
	s.logged = append(s.logged, frames...)
	s.note(err)
}

func (s *session) check() error {
	var frames []Frame
	var shown []gpio.TableID
	for i, f := range s.logged {
		take := s.takes[f.Table]
		if f.Count != int64(i) || take.Table == nil || i > 0 && f.Table < s.logged[i-1].Table {
			return fmt.Errorf("entry %d of the log is %+v", i, f)
		}
		if slices.Contains(s.asked, f.Table) {
			shown = append(shown, f.Table)
		}
		frames = append(frames, AtSync(take, f.Tick))
	}
	if !slices.Equal(shown, s.asked) {
		return fmt.Errorf("the log has frames of the tables %v, want %v", shown, s.asked)
	}
	return Check(s.bench.Outputs(), frames)
}
