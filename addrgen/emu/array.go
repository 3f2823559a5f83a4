package emu

import (
	"fmt"
	"time"

	"github.com/rowcam/rowcam/addrgen"
)

// Window is the time during which a row gathered light.
type Window struct{ Open, Close time.Duration }

// Windows returns the windows of a frame that starts at the given time, for
// sensors that run their own rows and so have no pins to watch.
func Windows(s *addrgen.Schedule, start time.Duration) []Window {
	windows := make([]Window, len(s.Rows))
	for row := range windows {
		from, to := s.Window(row)
		windows[row] = Window{start + from, start + to}
	}
	return windows
}

// Violation is a breach of the sensor's electrical rules.
type Violation struct {
	At      time.Duration
	Row     int
	Problem string
}

func (v *Violation) Error() string { return fmt.Sprintf("at %v, row %d: %s", v.At, v.Row, v.Problem) }

// pointer follows one pin and its address.
type pointer struct {
	name                string
	width               addrgen.Ticks // the shortest pulse that does its job
	high                bool
	row                 uint16
	rose, fell, pointed addrgen.Ticks
}

// longAgo is when everything last happened, before the first edge.
const longAgo = -addrgen.Ticks(1) << 60

// Array is a sensor's row logic. It knows nothing of schedules: a row is exposed
// from the end of its last RST to the start of its SEL, and a frame is complete
// when every row has been read.
type Array struct {
	clock    addrgen.Hertz
	timing   addrgen.Timing
	shared   bool
	rst, sel pointer

	opened  []addrgen.Ticks // longAgo unless the row was reset since it was last read
	read    []bool
	unread  int
	windows []Window
}

// NewArray returns the row logic of a pulsed sensor, with both pins low.
func NewArray(sensor addrgen.Sensor) (*Array, error) {
	if err := sensor.Validate(); err != nil {
		return nil, err
	}
	t, rows := sensor.Timing(), sensor.Height
	a := &Array{
		clock: sensor.Clock, timing: t, shared: sensor.Control == addrgen.SharedBus,
		rst:    pointer{name: "RST", width: t.Reset, fell: longAgo, pointed: longAgo},
		sel:    pointer{name: "SEL", width: t.Select, fell: longAgo, pointed: longAgo},
		opened: make([]addrgen.Ticks, rows), read: make([]bool, rows), unread: rows, windows: make([]Window, rows),
	}
	for row := range a.opened {
		a.opened[row] = longAgo
	}
	return a, nil
}

// Apply takes the next change of the pins. If that completes a frame it returns
// each row's window, valid until the next call. An error is a *Violation, after
// which the array is of no further use.
func (a *Array) Apply(p Pins) ([]Window, error) {
	resetEnds, readBegins, readEnds := a.rst.high && !p.RST, !a.sel.high && p.SEL, a.sel.high && !p.SEL
	if err := a.follow(&a.rst, p.At, p.RST, p.RSTAddr); err != nil {
		return nil, err
	}
	if err := a.follow(&a.sel, p.At, p.SEL, p.SELAddr); err != nil {
		return nil, err
	}
	if resetEnds {
		a.opened[a.rst.row] = p.At
	}

	row := a.sel.row
	switch {
	case p.RST && p.SEL && (a.shared || p.RSTAddr == row):
		return nil, a.violation(p.At, row, "reset while it is being read")
	case readBegins && a.read[row]:
		return nil, a.violation(p.At, row, "read twice in one frame")
	case readBegins && a.opened[row] == longAgo:
		return nil, a.violation(p.At, row, "read without having been reset")
	case readBegins:
		a.windows[row] = Window{a.clock.Duration(a.opened[row]), a.clock.Duration(p.At)}
		a.opened[row], a.read[row] = longAgo, true
		a.unread--
	case readEnds && a.unread == 0:
		clear(a.read)
		a.unread = len(a.read)
		return a.windows, nil
	}
	return nil, nil
}

// follow moves a pointer to its new level and address, checking width, set-up and hold.
func (a *Array) follow(p *pointer, at addrgen.Ticks, high bool, row uint16) error {
	if p.high && !high {
		if p.high, p.fell = false, at; at-p.rose < p.width {
			return a.violation(at, p.row, "%s lasted %v, not %v", p.name, a.clock.Duration(at-p.rose), a.clock.Duration(p.width))
		}
	}
	if row != p.row {
		if p.high {
			return a.violation(at, p.row, "the address changed during %s", p.name)
		}
		if at-p.fell < a.timing.Hold {
			return a.violation(at, p.row, "the address was held for only %v after %s", a.clock.Duration(at-p.fell), p.name)
		}
		p.row, p.pointed = row, at
	}
	if high && !p.high {
		if int(row) >= len(a.read) {
			return a.violation(at, row, "%s addresses a row that the sensor does not have", p.name)
		}
		if at-p.pointed < a.timing.Setup {
			return a.violation(at, row, "the address was set up only %v before %s", a.clock.Duration(at-p.pointed), p.name)
		}
		p.high, p.rose = true, at
	}
	return nil
}

func (a *Array) violation(at addrgen.Ticks, row uint16, format string, args ...any) error {
	return &Violation{At: a.clock.Duration(at), Row: int(row), Problem: fmt.Sprintf(format, args...)}
}
