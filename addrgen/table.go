package addrgen

import (
	"slices"

	"github.com/rowcam/rowcam/internal/protocol"
)

// Table is a Schedule in the form that the sequencer plays: one period, which repeats, with
// the start of one frame and the rest of the frame before. A bridge leads into and out of it; see Batch.
// The zero Table is idle: it pulses nothing.
type Table struct {
	clock     Hertz
	timing    Timing
	shared    bool
	triggered bool
	period    Ticks

	lanes [laneCount][]event // one frame's events, over up to two periods
	done  []Ticks            // when each row may be reset again
	words []uint32

	scratch timeline
}

// The sequencer has a lane for each kind of output. Lanes work independently.
const (
	resetLane = iota
	selectLane
	strobeLane
	laneCount
)

// Cues ties a frame to other devices.
type Cues struct {
	Strobes []Strobe
	// Triggered makes each frame wait for a rising edge on the trigger pin. Such frames do not overlap.
	Triggered bool
}

// Strobe raises one of the sequencer's four strobe outputs from On until Off, in every frame.
// The ticks count from the frame's first reset, as a Schedule's do.
type Strobe struct {
	Output  int
	On, Off Ticks
}

// idlePeriod is how often the idle table looks for a successor.
const idlePeriod = 4096

// Encode returns the table of a schedule.
func Encode(s *Schedule) (*Table, error) {
	t := new(Table)
	if err := t.Encode(s, Cues{}); err != nil {
		return nil, err
	}
	return t, nil
}

// Encode makes t the table of a schedule, in the memory that t already has.
// It refuses what the sequencer cannot play exactly, and then leaves t idle.
func (t *Table) Encode(s *Schedule, cues Cues) error {
	err := t.encode(s, cues)
	if err != nil {
		*t = Table{}
	}
	return err
}

func (t *Table) encode(s *Schedule, cues Cues) error {
	if err := checkEncodable(s); err != nil {
		return err
	}
	t.clock, t.timing, t.period = s.Sensor.Clock, s.Sensor.Timing(), s.Period
	t.shared, t.triggered = s.Sensor.Control == SharedBus, cues.Triggered
	if err := t.placeRows(s.Rows); err != nil {
		return err
	}
	if err := t.placeStrobes(cues.Strobes); err != nil {
		return err
	}
	t.words = t.words[:0]
	if t.triggered {
		t.period = max(t.period, t.end())
		t.words = append(t.words, protocol.Word(protocol.OpTrigger, 0, 0))
	}
	events := t.scratch.overlap(t, t, 0)
	if err := t.checkSpacing(events); err != nil {
		return err
	}
	t.words = append(appendWords(t.words, events, 0, t.period), endWord(protocol.EndLoop))
	return nil
}

// placeRows fills the lanes of RST and SEL. An event marks when its pulse's address
// appears, so on the pins the whole frame follows one set-up time later.
func (t *Table) placeRows(rows []Row) error {
	resets, selects := resize(t.lanes[resetLane], len(rows)), resize(t.lanes[selectLane], len(rows))
	t.done = resize(t.done, len(rows))
	clear(selects)
	var lastReset Ticks
	for row := range rows {
		r := &rows[row]
		if !t.playable(r) || uint(r.Slot) >= uint(len(rows)) || selects[r.Slot] != 0 {
			return errRow(row, *r)
		}
		resets[row] = newEvent(r.Reset, protocol.OpReset, uint16(row))
		selects[r.Slot] = newEvent(r.Close, protocol.OpSelect, uint16(row))
		t.done[row], lastReset = r.Done, max(lastReset, r.Reset)
	}
	selects[0] = newEvent(selects[0].at(), protocol.OpFrame, selects[0].operand())
	t.lanes[selectLane] = selects
	t.lanes[resetLane], t.scratch.spare = sortSpaced(resets, t.scratch.spare, lastReset, t.busy(resetLane))
	return t.checkOrder()
}

// placeStrobes fills the strobes' lane with their levels after each edge.
func (t *Table) placeStrobes(strobes []Strobe) error {
	edges := t.lanes[strobeLane][:0]
	for _, s := range strobes {
		if err := t.checkStrobe(s); err != nil {
			return err
		}
		edges = append(edges,
			newEvent(s.On+t.timing.Setup, protocol.OpStrobe, uint16(s.Output)<<1),
			newEvent(s.Off+t.timing.Setup, protocol.OpStrobe, uint16(s.Output)<<1|1))
	}
	slices.Sort(edges)

	var raised [protocol.Strobes]int // strobes on one output may overlap
	var levels uint16
	lane := edges[:0]
	for i, e := range edges {
		output, falls := e.operand()>>1, int(e.operand()&1)
		raised[output] += 1 - 2*falls
		levels = levels&^(1<<output) | uint16(min(raised[output], 1))<<output
		if i+1 == len(edges) || edges[i+1].at() > e.at() {
			lane = append(lane, newEvent(e.at(), protocol.OpStrobe, levels))
		}
	}
	t.lanes[strobeLane] = lane
	return t.checkStrobeEdges()
}

// busy returns how long one event of a lane holds its address bus.
func (t *Table) busy(lane int) Ticks {
	switch lane {
	case resetLane:
		return t.timing.Setup + t.timing.Reset + t.timing.Hold
	case selectLane:
		return t.timing.Setup + t.timing.Select + t.timing.Hold
	}
	return 0
}

// spacing returns the least time between two events of a lane.
func (t *Table) spacing(lane int) Ticks { return max(t.busy(lane), protocol.MinSpacing) }

// end returns a tick by which the whole frame has left the pins.
func (t *Table) end() Ticks {
	var end Ticks
	for lane, events := range t.lanes {
		if len(events) > 0 {
			end = max(end, events[len(events)-1].at()+t.busy(lane)+protocol.Latency)
		}
	}
	return end
}

func endWord(how protocol.Ending) uint32 { return protocol.Word(protocol.OpEnd, uint16(how), 0) }

// Rows returns the number of rows in a frame; it is 0 for the idle table.
func (t *Table) Rows() int { return len(t.done) }

// Words returns the table as the sequencer stores it. The next Encode overwrites them.
func (t *Table) Words() []uint32 {
	if t.Rows() == 0 {
		return []uint32{idlePeriod, endWord(protocol.EndLoop)}
	}
	return t.words
}

// Size returns how many bytes of the sequencer's memory the table fills.
func (t *Table) Size() int { return 4 * len(t.Words()) }

// Clone returns a copy that shares no memory with t.
func (t *Table) Clone() *Table {
	c := *t
	c.done, c.words, c.scratch = slices.Clone(t.done), slices.Clone(t.words), timeline{}
	for lane := range c.lanes {
		c.lanes[lane] = slices.Clone(t.lanes[lane])
	}
	return &c
}
