package trace

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"slices"
	"time"

	"github.com/rowcam/rowcam/addrgen"
)

// WriteVCD writes the pins during a number of frames as a value change dump
// (IEEE 1364), from one line time before the first reset. Each address line is
// a signal of its own, because sigrok drops vectors.
func WriteVCD(w io.Writer, s *addrgen.Schedule, frames int) error {
	if err := checkSchedule(s); err != nil {
		return err
	}
	if most := addrgen.Ticks(s.Sensor.Clock) * 1e6 / s.Period; frames < 1 || addrgen.Ticks(frames) > most {
		return fmt.Errorf("cannot write %d frames of %v", frames, s.FrameTime())
	}
	out := &vcdWriter{Writer: bufio.NewWriter(w), clock: s.Sensor.Clock, lead: s.Sensor.Timing().Line}
	out.header(max(1, bits.Len(uint(len(s.Rows)-1))))

	// A frame's edges run on into the next periods, so they wait here for their turn.
	var waiting []edge
	for frame := range addrgen.Ticks(frames) {
		waiting = appendEdges(waiting, s, frame*s.Period)
		slices.SortFunc(waiting, func(a, b edge) int { return cmp.Compare(a.at, b.at) })
		due := len(waiting)
		if int(frame) < frames-1 {
			due, _ = slices.BinarySearchFunc(waiting, (frame+1)*s.Period-out.lead, func(e edge, t addrgen.Ticks) int { return cmp.Compare(e.at, t) })
		}
		for _, e := range waiting[:due] {
			out.change(e)
		}
		waiting = slices.Delete(waiting, 0, due)
	}
	// Sigrok takes the last time for the end, and drops the changes made at it.
	out.stamp(out.now + out.lead)
	return out.Flush()
}

func checkSchedule(s *addrgen.Schedule) error {
	if s == nil {
		return errors.New("there is no schedule")
	}
	if err := s.Validate(); err != nil {
		return err
	}
	if !s.Sensor.Control.Pulsed() {
		return fmt.Errorf("%s runs its own rows, so it has no rst and sel pins; time it with rowcam meter timing", s.Sensor.Name)
	}
	return nil
}

// edge sets some wires at one tick.
type edge struct {
	at            addrgen.Ticks
	wires, levels wires
}

// appendEdges adds one frame. As on the sequencer, an address comes one set-up time before its pulse, and stays.
func appendEdges(edges []edge, s *addrgen.Schedule, start addrgen.Ticks) []edge {
	setup := s.Sensor.Timing().Setup
	for row, r := range s.Rows {
		for p, times := range [pins][2]addrgen.Ticks{rst: {r.Reset, r.Open}, sel: {r.Close, r.Done}} {
			p := pin(p)
			address := edge{start + times[0] - setup, p.bus(allLines), p.bus(lines(row))}
			if s.Sensor.Control == addrgen.SharedBus {
				address.wires |= p.other().bus(allLines)
				address.levels |= p.other().bus(lines(row))
			}
			edges = append(edges, address, edge{start + times[0], p.wire(), p.wire()}, edge{start + times[1], p.wire(), 0})
		}
	}
	return edges
}

type vcdWriter struct {
	*bufio.Writer
	clock     addrgen.Hertz
	unit      time.Duration
	lead, now addrgen.Ticks
	codes     [64]byte // by wire
	levels    wires
}

func (v *vcdWriter) header(addressBits int) {
	// Sigrok makes a sample of every time unit, so the unit is as long as the ticks allow.
	v.unit = 100 * time.Nanosecond
	for v.unit > 1 && int64(time.Second/v.unit)%int64(v.clock) != 0 {
		v.unit /= 10
	}
	fmt.Fprintf(v, "$version rowcam $end\n$timescale %d ns $end\n$scope module rowcam $end\n", v.unit)
	// Letters, because some readers trip over the codes # and $.
	codes, idle := "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefgh", ""
	declare := func(wire wires, name string) {
		v.codes[bits.TrailingZeros64(wire)] = codes[0]
		fmt.Fprintf(v, "$var wire 1 %c %s $end\n", codes[0], name)
		codes, idle = codes[1:], idle+"0"+codes[:1]+"\n"
	}
	for p := range pins {
		declare(p.wire(), p.String())
		for line := range addressBits {
			declare(p.bus(1<<line), fmt.Sprintf("%v_addr%d", p, line))
		}
	}
	fmt.Fprintf(v, "$upscope $end\n$enddefinitions $end\n#0\n$dumpvars\n%s$end\n", idle)
	v.now = -v.lead
}

func (v *vcdWriter) change(e edge) {
	changed := (v.levels ^ e.levels) & e.wires
	if changed != 0 && e.at != v.now {
		v.stamp(e.at)
	}
	v.levels ^= changed
	for ; changed != 0; changed &= changed - 1 {
		wire := bits.TrailingZeros64(changed)
		_, _ = v.Write(append(v.AvailableBuffer(), '0'+byte(v.levels>>wire&1), v.codes[wire], '\n')) // Flush reports a failure
	}
}

func (v *vcdWriter) stamp(at addrgen.Ticks) {
	v.now = at
	fmt.Fprintf(v, "#%d\n", v.clock.Duration(at+v.lead)/v.unit)
}
