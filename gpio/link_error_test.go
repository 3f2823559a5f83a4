package gpio_test

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/gpio"
	"github.com/rowcam/rowcam/internal/protocol"
	"github.com/rowcam/rowcam/internal/seqtest"
	"github.com/rowcam/rowcam/internal/testtool"
)

type connFunc func(w, r []byte) error

func (f connFunc) Tx(w, r []byte) error { return f(w, r) }

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Fatalf("got the error %v, want one with %q", err, text)
	}
}

// altered changes a byte of the answers to one command, and makes their CRC fit.
func altered(c gpio.Conn, command protocol.Command, at int) gpio.Conn {
	return connFunc(func(w, r []byte) error {
		err := c.Tx(w, r)
		if protocol.Command(w[0]) == command {
			data := r[protocol.HeaderBytes : len(r)-4]
			data[at] ^= 2
			protocol.AppendWords(data, protocol.CRC(w[:protocol.HeaderBytes], data))
		}
		return err
	})
}

func TestOpenLinkSaysWhatIsWrong(t *testing.T) {
	for text, conn := range map[string]gpio.Conn{
		"MISO reads only 0x00": connFunc(func(_, _ []byte) error { return nil }),
		"MISO reads only 0xff": connFunc(func(_, r []byte) error { copy(r, slices.Repeat([]byte{0xff}, len(r))); return nil }),
		"lower the SPI clock":  connFunc(func(w, r []byte) error { copy(r, w); return nil }),
		"device is gone":       connFunc(func(_, _ []byte) error { return errors.New("device is gone") }),
		"link version 3":       altered(seqtest.NewEmulator(smallFPGA), protocol.CmdStatus, 3),
		"other gateware":       altered(seqtest.NewEmulator(smallFPGA), protocol.CmdStatus, 0),
		"no connection":        nil,
	} {
		_, err := gpio.OpenLink(conn)
		wantError(t, err, text)
	}
}

func TestLinkRefusesWhatTheGatewareCannotPlay(t *testing.T) {
	table := rollingTake(t, 300, time.Millisecond, addrgen.Cues{}).Table
	for text, g := range map[string]addrgen.Gateware{
		"--clock 24MHz":            {Clock: 24e6},
		"8 address pins reach 256": {Clock: 50e6, AddressBits: 8},
		"two address buses":        {Clock: 50e6, Buses: 1},
		"a larger FPGA":            {Clock: 50e6, Memory: 1000},
	} {
		link, bench := emulatedLink(t, g)
		_, err := link.Queue(table)
		wantError(t, err, text)
		wantError(t, link.Load(table.Program()), text)
		if noError(t, bench.Wait(1e6)); len(bench.Outputs()) > 0 {
			t.Errorf("%s: the pins moved", text)
		}
	}
}

func TestLinkNeverRunsATableThatIsNotWhole(t *testing.T) {
	table := rollingTake(t, 600, time.Millisecond, addrgen.Cues{}).Table
	bench := seqtest.NewEmulator(addrgen.Gateware{Clock: 50e6})
	writes := 0
	for text, conn := range map[string]gpio.Conn{
		"read back wrongly": altered(bench, protocol.CmdRead, 1),
		"rejected a transfer": connFunc(func(w, r []byte) error {
			if protocol.Command(w[0]) == protocol.CmdWrite {
				if writes++; writes > 1 {
					return nil
				}
			}
			return bench.Tx(w, r)
		}),
	} {
		link, err := gpio.OpenLink(conn)
		noError(t, err)
		_, err = link.Queue(table)
		wantError(t, err, text)
	}
	if noError(t, bench.Wait(1e6)); len(bench.Outputs()) > 0 {
		t.Fatal("the pins moved")
	}

	// What was left half loaded does not hinder the next link.
	link, err := gpio.OpenLink(bench)
	noError(t, err)
	take := rollingTake(t, 5, time.Millisecond, addrgen.Cues{})
	_, err = link.Queue(take.Table, nil)
	noError(t, err)
	noError(t, bench.Wait(1e6))
	frames, err := link.Frames()
	noError(t, err)
	noError(t, seqtest.Check(bench.Outputs(), []seqtest.Frame{seqtest.AtSync(take, frames[0].Tick)}))
}

func TestLinkNamesAFaultUntilStopped(t *testing.T) {
	link, bench := emulatedLink(t, smallFPGA)
	table, err := addrgen.Encode(testtool.Compile(t, testtool.Sensor(4, 4), "rolling", time.Millisecond))
	noError(t, err)
	program := table.Program()
	program.Words = slices.Insert(program.Words, 6, protocol.Word(protocol.OpReset, 3, 20))
	noError(t, link.Load(program))
	noError(t, bench.Wait(1000))
	_, err = link.Status()
	wantError(t, err, "address bus is in use")
	noError(t, link.Stop())
	if status, err := link.Status(); err != nil || status.Running {
		t.Errorf("after a stop the status is %+v, with the error %v", status, err)
	}
}

// narrow is a connection whose driver takes only short transfers.
type narrow struct{ gpio.Conn }

func (narrow) MaxTxSize() int { return 64 }

func (n narrow) Tx(w, r []byte) error {
	if len(w) > n.MaxTxSize() {
		return errors.New("message too long")
	}
	return n.Conn.Tx(w, r)
}

func TestLinkKeepsToTheDriversLimit(t *testing.T) {
	bench := seqtest.NewEmulator(smallFPGA)
	link, err := gpio.OpenLink(narrow{bench})
	noError(t, err)
	take := rollingTake(t, 50, time.Millisecond, addrgen.Cues{})
	_, err = link.Queue(take.Table)
	noError(t, err)
	noError(t, bench.Wait(20*take.Schedule.Period))
	if frames, err := link.Frames(); len(frames) < 20 || link.Retries() > 0 {
		t.Errorf("got %d frames after %d retries, and the error %v", len(frames), link.Retries(), err)
	}
}
