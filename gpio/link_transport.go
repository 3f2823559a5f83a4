package gpio

import (
	"errors"
	"fmt"
	"slices"

	"periph.io/x/conn/v3"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/protocol"
)

// attempts is how often one transfer is tried before the link counts as broken.
const attempts = 16

var errLostTrack = errors.New("the sequencer was reset, or another program is using it; stop it and start again")

// A transport makes queries and orders reliable.
type transport struct {
	conn     Conn
	maxCount int // data words in one transfer
	retries  int

	status protocol.Status // the latest
	tick   addrgen.Ticks   // its tick, carried beyond 48 bits
	serial uint16          // of the next order
	polls  uint32

	w, r  []byte
	words []uint32
}

// connect checks who is on the other end, and adopts its serial number.
func (t *transport) connect(c Conn) error {
	t.conn, t.maxCount = c, protocol.MaxCount
	if limits, ok := c.(conn.Limits); ok && limits.MaxTxSize() > 0 {
		t.maxCount = min(t.maxCount, (limits.MaxTxSize()-protocol.Overhead)/4)
	}
	if t.maxCount < protocol.StatusWords {
		return fmt.Errorf("the link needs transfers of at least %d bytes", protocol.Header{Count: protocol.StatusWords}.Size())
	}
	s, err := t.readStatus()
	switch {
	case err != nil:
		return err
	case s.Magic == protocol.Magic && s.Version != protocol.Version:
		return fmt.Errorf("the gateware speaks link version %d, and this rowcam version %d; load the matching gateware with rowcam flash",
			s.Version, protocol.Version)
	case s.Magic != protocol.Magic || s.Clock == 0 || s.Memory < 2 || s.Memory > 1<<24:
		return fmt.Errorf("%w: the device runs other gateware; load the sequencer with rowcam flash", ErrNoSequencer)
	}
	t.status, t.tick, t.serial = s, addrgen.Ticks(s.Tick), s.Serial
	return nil
}

func (t *transport) readStatus() (protocol.Status, error) {
	t.polls++ // The CRC covers the argument, so an old answer cannot pass for a new one.
	words, err := t.query(protocol.Header{Command: protocol.CmdStatus, Argument: t.polls, Count: protocol.StatusWords})
	if err != nil {
		return protocol.Status{}, err
	}
	return protocol.ParseStatus([protocol.StatusWords]uint32(words)), nil
}

// refresh reads the status, whose serial number must be one of those expected.
func (t *transport) refresh(expected ...uint16) error {
	s, err := t.readStatus()
	if err != nil {
		return err
	}
	elapsed := ticksBetween(t.status.Tick, s.Tick)
	if elapsed < 0 || s.Memory != t.status.Memory || !slices.Contains(expected, s.Serial) {
		return errLostTrack
	}
	t.status, t.tick, t.serial = s, t.tick+elapsed, s.Serial
	return nil
}

// ticksBetween subtracts two readings of the sequencer's 48-bit clock.
func ticksBetween(from, to uint64) addrgen.Ticks { return addrgen.Ticks(to-from) << 16 >> 16 }

// query returns the words that answer a query. The next query overwrites them.
func (t *transport) query(h protocol.Header) ([]uint32, error) {
	t.w = protocol.AppendQuery(t.w[:0], h)
	var err error
	for range attempts {
		if err = t.transfer(); err == nil {
			var ok bool
			if t.words, ok = protocol.AppendAnswer(t.words[:0], t.w, t.r); ok {
				return t.words, nil
			}
		}
		t.retries++
	}
	switch first := t.r[0]; {
	case err != nil:
		return nil, fmt.Errorf("SPI transfer to the sequencer: %w", err)
	case !slices.ContainsFunc(t.r, func(b byte) bool { return b != first }):
		return nil, fmt.Errorf("%w: MISO reads only %#02x; check the wiring and the power, and load the gateware with rowcam flash", ErrNoSequencer, first)
	}
	return nil, fmt.Errorf("%w: %d answers in a row were corrupt; lower the SPI clock, shorten the wires, or load the gateware with rowcam flash", ErrNoSequencer, attempts)
}

// order has the sequencer carry out an order exactly once. It knows that it has
// when the serial number moves on; until then, sending it again does no harm.
func (t *transport) order(c protocol.Command, data []uint32) error {
	serial := t.serial
	var err error
	for range attempts {
		t.w = protocol.AppendOrder(t.w[:0], c, serial, data)
		err = t.transfer() // Even if this fails, the order may have arrived.
		if err := t.refresh(serial, serial+1); err != nil || t.serial != serial {
			return err
		}
		t.retries++
	}
	if err != nil {
		return fmt.Errorf("SPI transfer to the sequencer: %w", err)
	}
	return fmt.Errorf("the sequencer rejected a transfer of %d bytes %d times; check MOSI, lower the SPI clock or shorten the wires",
		protocol.Header{Count: len(data)}.Size(), attempts)
}

func (t *transport) transfer() error {
	t.r = append(t.r[:0], make([]byte, len(t.w))...)
	return t.conn.Tx(t.w, t.r)
}
