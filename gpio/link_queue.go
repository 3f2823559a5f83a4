package gpio

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/protocol"
)

// TableID numbers the sequencer's tables in the order that they were queued, from 0 after a Stop.
type TableID int64

// Queued says how the frames of a burst will show in the log.
type Queued struct {
	First TableID // the frame of the burst's table i has the id First+i
	Loop  TableID // any repeats of its last table have this one
	// Delays holds, for each table, how long after the end of the period before it its frame starts.
	Delays []addrgen.Ticks
}

// maxBurst keeps the tables in the queue few enough for their 16-bit ids to tell them apart.
const maxBurst = 4096

// Queue plays one frame of each table, after all that is already queued, with no other frame
// between them. The last table then repeats until the next burst; if that is queued by then,
// it does not repeat at all. A nil table is idle. No frame is lost or wrongly exposed.
//
// Queue does not wait: ErrQueueFull means try again once a frame has passed.
// The caller may reuse the tables as soon as it returns.
func (l *Link) Queue(burst ...*addrgen.Table) (Queued, error) {
	if len(burst) == 0 || len(burst) > maxBurst {
		return Queued{}, fmt.Errorf("a burst has 1 to %d frames, not %d", maxBurst, len(burst))
	}
	for _, t := range burst {
		if err := l.gateware.Check(t); err != nil {
			return Queued{}, err
		}
	}
	if l.foreign {
		return Queued{}, errors.New("the sequencer is playing tables that this link cannot bridge from; stop it first")
	}
	if err := l.poll(); err != nil {
		return Queued{}, err
	}
	if l.status.Batches == protocol.Batches {
		return Queued{}, ErrQueueFull
	}
	words, delays := addrgen.Batch(l.last, burst...)
	if err := l.checkFit(len(words)); err != nil {
		return Queued{}, err
	}
	if err := l.upload(words); err != nil {
		return Queued{}, err
	}

	q := Queued{First: l.nextTable, Loop: l.nextTable + TableID(len(burst)), Delays: delays}
	l.last, l.nextTable = burst[len(burst)-1], q.Loop+1
	if l.last != nil {
		l.last = l.last.Clone()
	}
	return q, nil
}

// checkFit refuses a batch that cannot lie beside the table that it follows, however long one waits.
func (l *Link) checkFit(words int) error {
	room := l.gateware.Memory - 1
	if l.last != nil {
		room -= len(l.last.Words())
	} else if l.status.Batches > 0 {
		room -= len(new(addrgen.Table).Words())
	}
	if words > room {
		return fmt.Errorf("the tables take %d words, but the sequencer has room for %d; use a shorter burst, fewer rows (any change of shot fits with %d) or a larger FPGA",
			words, room, l.gateware.RowsByMemory())
	}
	return nil
}

// Load stops the sequencer and starts a stored program, whose first frame has the table id 0
// and all others 1. A program holds too little to bridge from, so Queue must follow a Stop.
func (l *Link) Load(p *addrgen.Program) error {
	if p == nil {
		return errors.New("there is no table to load")
	}
	if err := p.Check(l.gateware); err != nil {
		return err
	}
	if err := l.Stop(); err != nil {
		return err
	}
	err := l.upload(p.Words)
	l.foreign, l.nextTable = true, 2
	return err
}

// upload stages a batch, reads it back, and commits it.
func (l *Link) upload(words []uint32) error {
	const tries = 3
	for range tries {
		switch intact, err := l.stage(words); {
		case err != nil:
			return err
		case intact:
			err = l.order(protocol.CmdCommit, nil)
			l.foreign = err != nil // nobody knows whether it arrived
			return err
		}
		l.retries++
	}
	return fmt.Errorf("the sequencer's memory read back wrongly %d times; check the FPGA's power and clock, and load the gateware again", tries)
}

// stage writes words behind the queue, and reports whether they read back the same.
func (l *Link) stage(words []uint32) (intact bool, err error) {
	if l.status.Written != l.status.Committed {
		if err := l.order(protocol.CmdDiscard, nil); err != nil {
			return false, err
		}
	}
	if len(words) > l.status.Free() {
		return false, ErrQueueFull
	}
	address, done := l.status.Written, 0
	report := func(chunk []uint32) {
		if done += len(chunk); l.Progress != nil {
			l.Progress(done, 2*len(words))
		}
	}
	for chunk := range slices.Chunk(words, l.maxCount) {
		if err := l.order(protocol.CmdWrite, chunk); err != nil {
			return false, err
		}
		report(chunk)
	}
	for chunk := range slices.Chunk(words, l.maxCount) {
		stored, err := l.query(protocol.Header{Command: protocol.CmdRead, Argument: address, Count: len(chunk)})
		if err != nil || !slices.Equal(stored, chunk) {
			return false, err
		}
		address = (address + uint32(len(chunk))) % l.status.Memory
		report(chunk)
	}
	return address == l.status.Written, nil
}
