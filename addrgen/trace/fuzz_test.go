package trace_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen/trace"
	"github.com/rowcam/rowcam/internal/testtool"
)

// FuzzVerify plays any waveform, as pairs of a wait and the wires that then flip,
// and any text for the map of channels. There must always be a report that can be written.
func FuzzVerify(f *testing.F) {
	s := compile(f, testtool.Sensor(4, 3), "rolling", 0, 30*time.Microsecond)
	f.Add([]byte{1, 1, 20, 1, 180, 5, 20, 1, 100, 2, 80, 13, 20, 1, 50, 2, 50, 18, 150, 2, 50, 50, 150, 2, 255, 1}, "sel")
	f.Add([]byte{0, 3, 254, 3, 253, 3, 0, 0}, "!sel")
	f.Add([]byte{}, "rst_addr0..1")
	f.Fuzz(func(t *testing.T, waveform []byte, channel string) {
		vcd := bytes.NewBufferString("$timescale 10 ns $end $var wire 1 a rst $end $var wire 1 b sel $end " +
			"$var wire 2 c rst_addr $end $var wire 2 d sel_addr $end $enddefinitions $end")
		var now int64
		var wires byte
		for ; len(waveform) >= 2; waveform = waveform[2:] {
			wait := int64(waveform[0])
			if wait > 250 {
				wait <<= 6 * (wait - 250)
			}
			fmt.Fprintf(vcd, "\n#%d %da %db b%b c b%b d", now, wires&1, wires>>1&1, wires>>2&3, wires>>4&3)
			now, wires = now+10*wait+int64(waveform[1]>>6), wires^waveform[1]
		}
		text := vcd.Bytes()
		for _, signal := range []string{"sel", "sel_addr"} {
			r, err := trace.Verify(bytes.NewReader(text), s, trace.Options{Map: map[string]string{signal: channel}})
			if err != nil {
				continue
			}
			if _, err := json.Marshal(r); err != nil {
				t.Fatal(err)
			}
			if err := r.WriteHTML(io.Discard); err != nil {
				t.Fatal(err)
			}
			if r.Verdict == trace.Pass && r.Pulses < 6 {
				t.Fatalf("%d pulses pass", r.Pulses)
			}
		}
	})
}
