// Package logic streams the captures of logic analysers and simulators: value
// change dumps, sigrok sessions and Saleae's CSV exports.
package logic

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/rowcam/rowcam/internal/textfile"
)

// Time is in nanoseconds on the capture's own clock. Samples need not lie on whole ones.
type Time = float64

// maxTime, about 11 days, keeps a Time exact to an eighth of a nanosecond.
const maxTime Time = 1e15

// Channel is one recorded signal, or a vector of them.
type Channel struct {
	Scope string // in a simulator's hierarchy, as in "bench.dut"
	Name  string
	Width int
	// First is the number of the lowest bit, or -1 if the channel is not part of a vector.
	First int
}

// MaxTapBit bounds the bits of a vector that a Tap can reach.
const MaxTapBit = 64

// Tap connects a bit of a channel, counted from its lowest, to some of a Sample's 64 wires.
type Tap struct {
	Channel, Bit int
	Wires        uint64
}

// Sample holds the levels of the tapped wires from one time until the next Sample's.
type Sample struct {
	At      Time
	High    uint64
	Unknown uint64 // a simulator's x and z, and wires that have no level yet
}

// Capture is a file whose header has been read.
type Capture struct {
	Channels []Channel
	// Step is the resolution of the times. Unless StepKnown is set it is only their
	// unit, and an analyser may have sampled more coarsely.
	Step      Time
	StepKnown bool
	Simulated bool // so times are exact wherever Step can express them
	// Retime is set if the file's times only count samples. Give it their step before reading.
	Retime func(step Time)
	// Read may be called once. It yields the first sample, each change and the
	// last sample, in order, for as long as yield returns true.
	Read func(taps []Tap, yield func(Sample) bool) error
}

// Open tells a capture's format by its content, or else by its name, and reads its header.
// For a sigrok session, the source must also be an io.ReaderAt and an io.Seeker.
func Open(source io.Reader, name string) (*Capture, error) {
	in := bufio.NewReader(source)
	head, err := in.Peek(1024)
	if err != nil && err != io.EOF {
		return nil, textfile.Named(name, err)
	}
	text := bytes.TrimSpace(textfile.Decode(head))
	switch extension := strings.ToLower(filepath.Ext(name)); {
	case len(text) == 0 && err != nil:
		return nil, fmt.Errorf("%s is empty", name)
	case extension == ".sal" || bytes.HasPrefix(head, []byte("<SALEAE>")):
		return nil, fmt.Errorf("%s is in Saleae's own format; export its raw data as CSV", name)
	case extension == ".fst":
		return nil, fmt.Errorf("%s is in GTKWave's own format; convert it with fst2vcd", name)
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		return nil, fmt.Errorf("%s is compressed; unpack it with gunzip", name)
	case extension == ".sr" || bytes.HasPrefix(head, []byte("PK")):
		return openSigrok(source, name)
	case extension == ".vcd" || bytes.HasPrefix(text, []byte("$")) || bytes.Contains(text, []byte("$end")):
		return openVCD(in, name)
	case extension == ".csv" || bytes.Contains(bytes.ToLower(text), []byte("time")):
		return openSaleae(in, name)
	}
	return nil, fmt.Errorf("%s is not a VCD file, a sigrok session or a Saleae CSV export", name)
}

// changes thins a run of samples down to what Capture.Read yields.
type changes struct {
	yield   func(Sample) bool
	last    Sample
	started bool
}

func (c *changes) add(s Sample) (more bool) {
	if c.started && s.High == c.last.High && s.Unknown == c.last.Unknown {
		return true
	}
	c.last, c.started = s, true
	return c.yield(s)
}
