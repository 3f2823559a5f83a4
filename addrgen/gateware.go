package addrgen

import "fmt"

// Gateware holds the limits of one build of the sequencer.
type Gateware struct {
	Clock       Hertz
	Memory      int // words of table memory
	AddressBits int
	Buses       int // 2, or 1 if RST and SEL must share one
}

// RowsByPins returns how many rows the address pins reach.
func (g Gateware) RowsByPins() int { return 1 << min(max(g.AddressBits, 0), 16) }

// RowsByMemory returns how many rows leave room to change from any shot to any other: two
// words a row for each shot, and up to four for the bridge. A pause of more than 8191 ticks
// between pulses takes one word more, of which this allows for a few.
func (g Gateware) RowsByMemory() int {
	const reserve = 32
	return max(0, g.Memory-reserve) / 8
}

// Check returns why the gateware cannot play a table, or nil if it can. Memory is
// not its concern, since that depends on the tables before and after.
func (g Gateware) Check(t *Table) error {
	if t == nil || t.Rows() == 0 {
		return nil
	}
	return g.check(t.clock, t.Rows(), t.shared)
}

func (g Gateware) check(clock Hertz, rows int, shared bool) error {
	switch {
	case clock != g.Clock:
		return fmt.Errorf("the table counts ticks of %v, but the sequencer runs at %v; compile it with --clock %[2]v", clock, g.Clock)
	case rows > g.RowsByPins():
		return fmt.Errorf("the table has %d rows, but the sequencer's %d address pins reach %d", rows, g.AddressBits, g.RowsByPins())
	case !shared && g.Buses < 2:
		return fmt.Errorf("the table needs two address buses, but this sequencer has one; compile it for a %s sensor", SharedBus)
	}
	return nil
}
