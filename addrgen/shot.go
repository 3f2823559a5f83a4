package addrgen

import "time"

// Align says which instant of their exposures the rows arrange themselves by.
type Align uint8

// The alignments.
const (
	// AlignEnd gives each row the exposure asked, ending when its slot comes.
	AlignEnd Align = iota
	// AlignMid gives all rows one mid-exposure time (Xu et al.). The row in slot k
	// is exposed for the shortest exposure plus 2·k line times.
	AlignMid
)

// Shot is a coding scheme: what Compile turns into a Schedule.
type Shot struct {
	// Order gives each row's slot. Nil reads from top to bottom.
	Order Order
	// Exposures has one entry per row, or else repeats down the rows (down
	// pairs of rows, under a mosaic). With AlignMid it has one entry, the shortest.
	Exposures []time.Duration
	Align     Align
	// FrameTime is the time from frame to frame. Zero asks for the shortest that moves no reset.
	FrameTime time.Duration
}

// Order holds the slot of each row.
type Order []int
