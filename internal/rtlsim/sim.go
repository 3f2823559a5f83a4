package rtlsim

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
)

// Sim is a running simulator. It speaks with bench/bench.v.
type Sim struct {
	Outputs []emu.Outputs // every change so far

	now   addrgen.Ticks // the tick of the bench's next action
	cmd   *exec.Cmd
	stdin io.Closer
	in    *bufio.Writer
	out   *bufio.Scanner
}

// Start runs the model from power-up. Arguments go to the simulator.
func (m *Model) Start(args ...string) (*Sim, error) {
	cmd := exec.Command(m.command[0], append(m.command[1:len(m.command):len(m.command)], args...)...)
	cmd.Dir, cmd.Stderr = m.dir, os.Stderr
	stdin, errIn := cmd.StdinPipe()
	stdout, errOut := cmd.StdoutPipe()
	if err := cmp.Or(errIn, errOut); err != nil {
		return nil, err
	}
	return &Sim{now: 1, cmd: cmd, stdin: stdin, in: bufio.NewWriter(stdin), out: bufio.NewScanner(stdout)}, cmd.Start()
}

// Close ends the simulation.
func (s *Sim) Close() error {
	err := s.stdin.Close()
	for s.out.Scan() { // the simulator's parting words
		continue
	}
	return cmp.Or(s.cmd.Wait(), err)
}

// Wait lets ticks pass.
func (s *Sim) Wait(ticks addrgen.Ticks) error {
	if ticks > 0 {
		s.do('w', int64(ticks), ticks)
	}
	_, err := s.catchUp()
	return err
}

// Tx is one SPI transfer, at an eighth of the clock.
func (s *Sim) Tx(w, r []byte) error {
	_, _, err := s.transfer(w, r)
	return err
}

// transfer is Tx, and also tells on which ticks chip select fell and rose.
func (s *Sim) transfer(w, r []byte) (fell, rose addrgen.Ticks, err error) {
	fell = s.now
	for _, b := range w {
		s.do('b', int64(b), 64)
	}
	rose = s.now
	s.do('d', 0, 1)
	s.do('w', 6, 6)
	answer, err := s.catchUp()
	copy(r, answer)
	return fell, rose, err
}

// trigger pulses the trigger pin, and tells on which tick it rose.
func (s *Sim) trigger() (rose addrgen.Ticks, err error) {
	rose = s.now
	s.do('t', 1, 1)
	s.do('t', 0, 1)
	return rose, s.Wait(2)
}

func (s *Sim) do(letter byte, number int64, takes addrgen.Ticks) {
	fmt.Fprintf(s.in, "%c %d\n", letter, number)
	s.now += takes
}

// catchUp runs the simulator through all that it has been told, and returns the bytes on MISO.
func (s *Sim) catchUp() (miso []byte, err error) {
	s.do('s', 0, 1)
	if err := s.in.Flush(); err != nil {
		return nil, err
	}
	for s.out.Scan() {
		kind, rest, _ := strings.Cut(s.out.Text(), " ")
		if kind != "pins" && kind != "miso" && kind != "now" {
			continue
		}
		var n [7]int64
		for i, field := range strings.SplitN(rest, " ", len(n)) {
			if n[i], err = strconv.ParseInt(field, 10, 64); err != nil {
				return nil, fmt.Errorf("an output is undefined: %s", s.out.Text())
			}
		}
		switch kind {
		case "pins":
			pins := emu.Pins{At: addrgen.Ticks(n[0]), RST: n[1] == 1, SEL: n[2] == 1, RSTAddr: uint16(n[3]), SELAddr: uint16(n[4])}
			s.Outputs = append(s.Outputs, emu.Outputs{Pins: pins, Sync: n[5] == 1, Strobes: uint8(n[6])})
		case "miso":
			miso = append(miso, byte(n[0]))
		default:
			if addrgen.Ticks(n[0]) != s.now-1 {
				return nil, fmt.Errorf("the bench is at tick %d and not at %d", n[0], s.now-1)
			}
			return miso, nil
		}
	}
	return nil, cmp.Or(s.out.Err(), errors.New("the simulator ended early"))
}
