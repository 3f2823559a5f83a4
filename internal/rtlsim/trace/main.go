// Command trace does the work of scripts/rtl-trace.
package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math/bits"
	"os"
	"path/filepath"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/gpio"
	"github.com/rowcam/rowcam/internal/atomicfile"
	"github.com/rowcam/rowcam/internal/rtlsim"
)

func main() {
	if len(os.Args) != 3 {
		exit(2, "usage: scripts/rtl-trace SHOT.json OUT.vcd")
	}
	s, err := addrgen.ReadSchedule(os.Args[1])
	if err != nil {
		exit(2, err)
	}
	table, err := addrgen.Encode(s)
	if err != nil {
		exit(2, fmt.Errorf("%s: %w", os.Args[1], err))
	}
	if err := atomicfile.Write(os.Args[2], func(w io.Writer) error { return trace(w, s, table) }); err != nil {
		exit(1, err)
	}
}

func exit(status int, message any) {
	fmt.Fprintln(os.Stderr, "rtl-trace:", message)
	os.Exit(status)
}

// trace copies to w what Icarus records of one frame.
func trace(w io.Writer, s *addrgen.Schedule, table *addrgen.Table) error {
	dir, err := os.MkdirTemp("", "rtl-trace")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()

	model, err := rtlsim.Icarus(dir, addrgen.Gateware{
		Clock: s.Sensor.Clock, Memory: max(1024, 3*len(table.Words())),
		AddressBits: max(1, bits.Len(uint(len(s.Rows)-1))), Buses: 2,
	})
	if err != nil {
		return err
	}
	pair, err := model.StartPair("+vcd=pins.vcd")
	if err != nil {
		return err
	}
	err = playFrame(pair, s, table)
	if err := cmp.Or(pair.Close(), err); err != nil {
		return err
	}
	vcd, err := os.Open(filepath.Join(dir, "pins.vcd"))
	if err != nil {
		return err
	}
	defer vcd.Close()
	_, err = io.Copy(w, vcd)
	return err
}

func playFrame(pair *rtlsim.Pair, s *addrgen.Schedule, table *addrgen.Table) error {
	link, err := gpio.OpenLink(pair)
	if err != nil {
		return err
	}
	if _, err := link.Queue(table, nil); err != nil {
		return err
	}
	link.Sleep = func(time.Duration) { _ = pair.Wait(s.Period / 16) } // a pair keeps its errors
	return link.Finish(context.Background(), time.Second)
}
