// Package rtlsim runs the sequencer's Verilog in a simulator, behind the same
// link as the hardware, and holds it to the emulator on every cycle.
package rtlsim

import (
	"embed"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/rtl"
)

//go:embed bench
var benchFiles embed.FS

// Model is a simulation that is ready to start, as often as one likes.
type Model struct {
	Gateware addrgen.Gateware
	dir      string
	command  []string
}

// Icarus compiles the Verilog in an empty folder. That is quick, and running it is slow.
func Icarus(dir string, g addrgen.Gateware) (*Model, error) {
	design, err := unpack(dir)
	if err != nil {
		return nil, err
	}
	return icarus(dir, g, design)
}

func icarus(dir string, g addrgen.Gateware, design []string) (*Model, error) {
	err := run(dir, slices.Concat([]string{"iverilog", "-o", "bench.vvp", "-s", "icarus", "-I", "."},
		parameters("-Picarus.", g), design, []string{"bench/icarus.v", "bench/bench.v"})...)
	return &Model{g, dir, []string{"vvp", "-n", "bench.vvp"}}, err
}

// Verilator compiles the Verilog in an empty folder. That is slow, and running it is quick.
func Verilator(dir string, g addrgen.Gateware) (*Model, error) {
	design, err := unpack(dir)
	if err != nil {
		return nil, err
	}
	err = run(dir, slices.Concat([]string{"verilator", "--cc", "--exe", "--build", "-O3", "--top-module", "bench",
		"-MAKEFLAGS", "OPT_FAST=-O2 OPT_GLOBAL=-O0"}, parameters("-G", g), design, []string{"bench/bench.v", "bench/verilator.cpp"})...)
	return &Model{g, dir, []string{filepath.Join(dir, "obj_dir", "Vbench")}}, err
}

// Netlist recovers the logic of the IceZero's bitstream, given its pin file, and compiles that for Icarus.
func Netlist(dir string, g addrgen.Gateware, bitstream []byte, pinFile string) (*Model, error) {
	if _, err := unpack(dir); err != nil {
		return nil, err
	}
	if err := os.WriteFile(filepath.Join(dir, "chip.bin"), bitstream, 0o644); err != nil {
		return nil, err
	}
	// icebox_vlog knows no pull-ups. It leaves block RAMs as cells, whose model comes with yosys.
	const script = `sed 's/-pullup yes //' "$0" >chip.pcf && iceunpack chip.bin chip.asc &&
		icebox_vlog -c -s -d tq144:4k -p chip.pcf chip.asc >chip.v &&
		yosys -q -p 'write_file cells.v +/ice40/cells_sim.v'`
	if err := run(dir, "sh", "-c", script, pinFile); err != nil {
		return nil, err
	}
	return icarus(dir, g, []string{"-DNETLIST", "-DNO_ICE40_DEFAULT_ASSIGNMENTS", "cells.v", "chip.v"})
}

// unpack writes the design and the bench to a folder, and names the design's modules.
func unpack(dir string) ([]string, error) {
	for _, files := range []fs.FS{rtl.Sources(), benchFiles} {
		if err := os.CopyFS(dir, files); err != nil {
			return nil, err
		}
	}
	return fs.Glob(rtl.Sources(), "*.v")
}

func parameters(flag string, g addrgen.Gateware) []string {
	return []string{
		fmt.Sprintf("%sCLOCK_HZ=%d", flag, int64(g.Clock)), fmt.Sprintf("%sWORDS=%d", flag, g.Memory),
		fmt.Sprintf("%sADDRESS_BITS=%d", flag, g.AddressBits), fmt.Sprintf("%sBUSES=%d", flag, g.Buses),
	}
}

func run(dir string, command ...string) error {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir = dir
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", command[0], err, output)
	}
	return nil
}
