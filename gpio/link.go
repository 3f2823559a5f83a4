package gpio

import (
	"errors"
	"fmt"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/protocol"
)

// Conn carries full-duplex transfers, each framed by chip select. A periph spi.Conn in mode 0,
// clocked at no more than an eighth of the sequencer's clock, is one; so is an emu.Sequencer.
type Conn interface {
	Tx(w, r []byte) error
}

// The errors of a Link that a caller may want to tell apart.
var (
	ErrNoSequencer = errors.New("no sequencer answers")
	ErrQueueFull   = errors.New("the sequencer's queue is full")
	ErrLogOverflow = errors.New("the sequencer's frame log overflowed")
	ErrTimeout     = errors.New("timed out")
)

// Link is the host's end of the link to a sequencer. It repeats each transfer until that has
// provably worked, and reads tables back before they run. It is not safe for concurrent use.
type Link struct {
	// Progress, if set, is told how many words of a batch have been written or read back, of twice its length.
	Progress func(done, total int)
	// Sleep passes the time between two polls. It is time.Sleep, unless replaced to run an emulator.
	Sleep func(time.Duration)

	transport
	gateware addrgen.Gateware

	// The last table queued, which the next bridge starts from. It is nil when idle.
	last *addrgen.Table
	// foreign is set while the sequencer may be playing tables that last does not describe.
	foreign   bool
	nextTable TableID
	nextFrame int64
}

// OpenLink identifies the sequencer on a connection. One that is running is left running.
func OpenLink(c Conn) (*Link, error) {
	if c == nil {
		return nil, fmt.Errorf("%w: there is no connection", ErrNoSequencer)
	}
	l := &Link{Sleep: time.Sleep}
	if err := l.connect(c); err != nil {
		return nil, err
	}
	s := l.status
	l.gateware = addrgen.Gateware{Clock: addrgen.Hertz(s.Clock), Memory: int(s.Memory), AddressBits: int(s.AddressBits), Buses: int(s.Buses)}
	l.foreign, l.nextFrame = s.Batches > 0, int64(s.Frames)
	l.nextTable = TableID(s.Table) + TableID(s.Batches)
	return l, nil
}

// Gateware returns the limits that the sequencer reports.
func (l *Link) Gateware() addrgen.Gateware { return l.gateware }

// Retries returns how many transfers had to be repeated. On sound wiring there are none.
func (l *Link) Retries() int { return l.retries }

// LinkStatus is the state of a sequencer.
type LinkStatus struct {
	Tick    addrgen.Ticks // since the gateware was loaded
	Running bool
	Armed   bool  // a table waits for the trigger
	Frames  int64 // readouts begun since the last Stop
	Room    int   // how many more batches may be queued, memory permitting
}

// Status asks the sequencer how it is. A fault that halted it is an error until the next Stop.
func (l *Link) Status() (LinkStatus, error) {
	if err := l.poll(); err != nil {
		return LinkStatus{}, err
	}
	s := l.status
	return LinkStatus{Tick: l.tick, Running: s.Batches > 0, Armed: s.Waiting, Frames: l.frames(), Room: protocol.Batches - int(s.Batches)}, nil
}

// Trigger does what a rising edge on the trigger pin does. It is lost unless the sequencer is armed.
func (l *Link) Trigger() error { return l.order(protocol.CmdTrigger, nil) }

// Stop halts the sequencer at once, empties its queue and its log, and clears any fault. Pulses
// that have begun finish, but frames do not; see Finish. Frames and tables count from 0 again.
func (l *Link) Stop() error {
	l.foreign = true
	if err := l.connect(l.conn); err != nil {
		return err
	}
	if err := l.order(protocol.CmdStop, nil); err != nil {
		return err
	}
	l.last, l.foreign, l.nextTable, l.nextFrame = nil, false, 0, 0
	return nil
}

// poll reads the status, and turns a fault into an error.
func (l *Link) poll() error {
	if err := l.refresh(l.serial); err != nil {
		return err
	}
	if l.status.Fault != 0 {
		return l.status.Fault
	}
	return nil
}
