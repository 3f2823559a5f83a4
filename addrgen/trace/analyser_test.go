package trace_test

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/trace"
	"github.com/rowcam/rowcam/internal/testtool"
)

// pulse is one pulse of a make-believe sequencer, in nanoseconds. It shares no code with the verifier.
type pulse struct {
	pin        string
	row, frame int
	address    int // or -1 to leave the bus alone
	addressAt  float64
	rise, fall float64
	spoil      float64 // if not 0, the time at which address line 0 flips
}

func (s *pulse) move(ns float64) { s.addressAt, s.rise, s.fall = s.addressAt+ns, s.rise+ns, s.fall+ns }

// bench is a sequencer with an analyser on its pins.
type bench struct {
	schedule *addrgen.Schedule
	pulses   []pulse
	from, to float64 // the stretch that is captured
	step     float64 // between samples
	rate     float64 // of the analyser's clock
	warming  float64 // the change of that rate in a nanosecond
	lines    int     // the address lines captured
	format   string  // "sigrok" and "vcd" with and without the sample rate, or "csv"
	options  trace.Options
}

// newBench plays some frames, and captures them all, with every address line, at 100 MHz and 40 ppm.
func newBench(s *addrgen.Schedule, frames int) *bench {
	ns := func(t addrgen.Ticks) float64 { return float64(t) * 1e9 / float64(s.Sensor.Clock) }
	b := &bench{schedule: s, step: 10, rate: 1 + 40e-6, lines: 1<<bits.Len(uint(len(s.Rows)-1)) - 1, format: "sigrok"}
	for frame := range frames {
		start := addrgen.Ticks(frame) * s.Period
		for row, r := range s.Rows {
			for pin, edges := range map[string][2]addrgen.Ticks{"rst": {r.Reset, r.Open}, "sel": {r.Close, r.Done}} {
				b.pulses = append(b.pulses, pulse{pin: pin, row: row, frame: frame, address: row,
					addressAt: ns(start + edges[0] - s.Sensor.Timing().Setup), rise: ns(start + edges[0]), fall: ns(start + edges[1])})
				b.to = max(b.to, ns(start+edges[1]+s.Sensor.Timing().Line))
			}
		}
	}
	slices.SortFunc(b.pulses, func(x, y pulse) int { return cmp.Or(cmp.Compare(x.rise, y.rise), strings.Compare(x.pin, y.pin)) })
	b.from = -ns(s.Sensor.Timing().Line) - 3
	return b
}

// staggered is the shot of most tests: 96 rows with three exposures, and a pause between frames.
func staggered(t testing.TB) *addrgen.Schedule {
	return compile(t, testtool.Sensor(4, 96), "staggered:3", 20*time.Millisecond, time.Millisecond, 2*time.Millisecond, 8*time.Millisecond)
}

func compile(t testing.TB, sensor addrgen.Sensor, readout string, frameTime time.Duration, exposures ...time.Duration) *addrgen.Schedule {
	t.Helper()
	order, err := addrgen.ParseOrder(readout, sensor)
	if err != nil {
		t.Fatal(err)
	}
	s, err := addrgen.Compile(sensor, addrgen.Shot{Order: order, Exposures: exposures, FrameTime: frameTime})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// each changes the pulses of a pin and a row; "" and -1 stand for all.
func (b *bench) each(pin string, row int, change func(*pulse)) {
	for i := range b.pulses {
		if s := &b.pulses[i]; (pin == "" || s.pin == pin) && (row < 0 || s.row == row) {
			change(s)
		}
	}
}

func (b *bench) remove(gone func(pulse) bool) { b.pulses = slices.DeleteFunc(b.pulses, gone) }

func (b *bench) stray(pin string, rise, width float64) {
	b.pulses = append(b.pulses, pulse{pin: pin, address: -1, rise: rise, fall: rise + width})
}

type change struct {
	at      float64
	channel string
	value   int // an address, or a step in the count of pulses that hold a pin high
}

func (b *bench) changes() []change {
	var changes []change
	for _, s := range b.pulses {
		bus := s.pin + "_addr"
		if b.schedule.Sensor.Control == addrgen.SharedBus {
			bus = "addr"
		}
		changes = append(changes, change{s.rise, s.pin, 1}, change{s.fall, s.pin, -1})
		if s.address >= 0 {
			changes = append(changes, change{s.addressAt, bus, s.address})
		}
		if s.spoil != 0 {
			changes = append(changes, change{s.spoil, bus, s.address ^ 1})
		}
	}
	slices.SortStableFunc(changes, func(x, y change) int { return cmp.Compare(x.at, y.at) })
	return changes
}

// capture samples the pins, and writes the file.
func (b *bench) capture() []byte {
	type probe struct {
		channel string
		line    int
	}
	names, probes := []string{"rst", "sel"}, []probe{{"rst", -1}, {"sel", -1}}
	buses := []string{"rst_addr", "sel_addr"}
	if b.schedule.Sensor.Control == addrgen.SharedBus {
		buses = []string{"addr"}
	}
	for _, bus := range buses {
		for line := range 16 {
			if b.lines>>line&1 == 1 {
				names, probes = append(names, fmt.Sprint(bus, line)), append(probes, probe{bus, line})
			}
		}
	}
	file := newCaptureFile(b.format, b.step, names)
	sample := func(at float64) float64 {
		at -= b.from
		return max(0, math.Ceil(at*(b.rate+at*b.warming/2)/b.step)) * b.step
	}
	state, now := map[string]int{}, 0.0
	flush := func() {
		levels := make([]byte, len(probes))
		for i, p := range probes {
			if levels[i] = '0'; p.line < 0 && state[p.channel] > 0 || p.line >= 0 && state[p.channel]>>p.line&1 == 1 {
				levels[i] = '1'
			}
		}
		file.write(now, levels)
	}
	for _, c := range b.changes() {
		if c.at >= b.to {
			break
		}
		if at := sample(c.at); at > now {
			flush()
			now = at
		}
		if len(c.channel) == 3 {
			c.value += state[c.channel]
		}
		state[c.channel] = c.value
	}
	flush()
	now = sample(b.to)
	flush()
	return file.Bytes()
}

type captureFile struct {
	bytes.Buffer
	csv    bool
	levels []byte
}

func newCaptureFile(format string, step float64, names []string) *captureFile {
	f := &captureFile{csv: format == "csv", levels: make([]byte, len(names))}
	if f.csv {
		fmt.Fprintf(f, "Time [s],%s\n", strings.Join(names, ","))
		return f
	}
	if format == "sigrok" {
		fmt.Fprintf(f, "$comment Acquisition with 8/8 channels at %f MHz $end\n", 1e3/step)
	}
	f.WriteString("$timescale 100 ps $end\n")
	for i, name := range names {
		fmt.Fprintf(f, "$var wire 1 %c %s $end\n", 'A'+i, name)
	}
	f.WriteString("$enddefinitions $end\n")
	return f
}

func (f *captureFile) write(at float64, levels []byte) {
	if f.csv {
		fmt.Fprintf(f, "%.9f,%s\n", (at-1e6)/1e9, bytes.Join(bytes.Split(levels, nil), []byte(",")))
		return
	}
	fmt.Fprintf(f, "#%.0f\n", at*10)
	for i, level := range levels {
		if level != f.levels[i] {
			f.Write([]byte{level, byte('A' + i), '\n'})
		}
	}
	f.levels = levels
}

func (b *bench) verify(t testing.TB) *trace.Report {
	t.Helper()
	report, err := trace.Verify(bytes.NewReader(b.capture()), b.schedule, b.options)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// told returns a report's findings as lines of "kind: message".
func told(r *trace.Report) string {
	var lines []string
	for _, f := range r.Findings {
		lines = append(lines, fmt.Sprintf("%s: %s", f.Kind, f.Message))
	}
	return strings.Join(lines, "\n")
}
