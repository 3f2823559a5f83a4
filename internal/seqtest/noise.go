package seqtest

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/rowcam/rowcam/gpio"
)

// Noisy is a connection that spoils one transfer in four.
type Noisy struct {
	Conn   gpio.Conn
	Rand   *rand.Rand
	Faults int // so far

	past       [][]byte
	lastAnswer []byte
}

// Tx passes a transfer on, or corrupts, cuts, lengthens, drops or repeats it.
func (n *Noisy) Tx(w, r []byte) error {
	n.past = append(n.past[max(0, len(n.past)-16):], slices.Clone(w))
	if n.Rand.IntN(4) != 0 {
		err := n.Conn.Tx(w, r)
		n.lastAnswer = slices.Clone(r)
		return err
	}
	n.Faults++
	switch n.Rand.IntN(9) {
	case 0, 1: // on MOSI
		return n.Conn.Tx(n.garble(slices.Clone(w)), r)
	case 2: // on MISO
		defer n.garble(r)
		return n.Conn.Tx(w, r)
	case 3: // chip select rises early
		cut := 1 + n.Rand.IntN(len(w)-1)
		return n.Conn.Tx(w[:cut], r[:cut])
	case 4: // chip select glitches, and makes two transfers of one
		cut := 1 + n.Rand.IntN(len(w)-1)
		return cmp.Or(n.Conn.Tx(w[:cut], r[:cut]), n.Conn.Tx(w[cut:], r[cut:]))
	case 5: // chip select rises late
		return n.Conn.Tx(append(slices.Clone(w), make([]byte, 1+n.Rand.IntN(8))...), nil)
	case 6: // twice
		return cmp.Or(n.Conn.Tx(w, nil), n.Conn.Tx(w, r))
	case 7: // an old transfer instead, and an old answer
		copy(r, n.lastAnswer)
		return n.Conn.Tx(n.past[n.Rand.IntN(len(n.past))], nil)
	default: // the driver fails, before or after the transfer
		var err error
		if n.Rand.IntN(2) == 0 {
			err = n.Conn.Tx(w, r)
		}
		return cmp.Or(err, errors.New("input/output error"))
	}
}

// garble flips one bit or overwrites a few bytes, as often in the header as elsewhere.
func (n *Noisy) garble(b []byte) []byte {
	at := n.Rand.IntN([]int{8, len(b)}[n.Rand.IntN(2)])
	b[at] ^= 1 << n.Rand.IntN(8)
	for i := range min(len(b)-at-1, n.Rand.IntN(2)*n.Rand.IntN(12)) {
		b[at+1+i] = byte(n.Rand.Uint32())
	}
	return b
}
