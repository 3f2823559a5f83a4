package addrgen_test

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/protocol"
	"github.com/rowcam/rowcam/internal/seqtest"
	"github.com/rowcam/rowcam/internal/testtool"
)

// Every later release must still play this file: four rows, rolling, exposed for 30 µs.
func storedTable(t testing.TB) []byte {
	t.Helper()
	data, err := os.ReadFile("testdata/table-v1.bin")
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func storedProgram(t *testing.T) *addrgen.Program {
	t.Helper()
	p := new(addrgen.Program)
	if err := p.UnmarshalBinary(storedTable(t)); err != nil {
		t.Fatal(err)
	}
	return p
}

func TestStoredTableStillPlays(t *testing.T) {
	p := storedProgram(t)
	if p.Clock != 50e6 || p.Rows != 4 || p.Shared {
		t.Errorf("got %+v", p)
	}
	seq, err := emu.NewSequencer(roomy)
	if err == nil {
		err = seqtest.Start(seq, p.Words)
	}
	if err != nil {
		t.Fatal(err)
	}
	var opened [4]addrgen.Ticks
	var exposures []time.Duration
	var last emu.Outputs
	for o := range seq.Run(9000) {
		if last.RST && !o.RST {
			opened[o.RSTAddr] = o.At
		}
		if !last.SEL && o.SEL {
			exposures = append(exposures, p.Clock.Duration(o.At-opened[o.SELAddr]))
		}
		last = o
	}
	if !slices.Equal(exposures, slices.Repeat([]time.Duration{30 * time.Microsecond}, 8)) {
		t.Errorf("two frames have the exposures %v", exposures)
	}
}

func TestDamagedTablesAreRefused(t *testing.T) {
	data := storedTable(t)
	for i := range data {
		flipped := slices.Clone(data)
		flipped[i] ^= 0x10
		if new(addrgen.Program).UnmarshalBinary(flipped) == nil || new(addrgen.Program).UnmarshalBinary(data[:i]) == nil {
			t.Errorf("a table that is changed or cut at byte %d is accepted", i)
		}
	}
	data[7]++
	if err := new(addrgen.Program).UnmarshalBinary(data); err == nil || !strings.Contains(err.Error(), "version 2") {
		t.Errorf("a newer table gives the error %v", err)
	}
}

func FuzzProgram(f *testing.F) {
	data := storedTable(f)
	f.Add(data[:len(data)-4])
	f.Fuzz(func(t *testing.T, data []byte) {
		data = protocol.AppendWords(slices.Clone(data), protocol.CRC(data))
		var p addrgen.Program
		if p.UnmarshalBinary(data) != nil {
			return
		}
		if again, err := p.MarshalBinary(); err != nil || !bytes.Equal(again, data) || p.WriteMem(io.Discard) != nil {
			t.Errorf("%x is written back as %x, with the error %v", data, again, err)
		}
	})
}

// The tools that the text forms are meant for must read the same words from them.
func TestTextFormsHoldTheWords(t *testing.T) {
	p := storedProgram(t)
	for _, form := range []struct {
		tool, file, reader, source, command string
		write                               func(io.Writer) error
	}{
		{"cc", "table.h", "main.c", `#include <stdio.h>
			#include "table.h"
			int main(void) { for (int i = 0; i < ROWCAM_TABLE_WORDS; i++) printf("%08x\n", rowcam_table[i]); }`,
			"cc -Wall -Werror -pedantic main.c && ./a.out", p.WriteHeader},
		{"iverilog", "table.mem", "main.v", `module main; reg [31:0] m[0:22]; integer i;
			initial begin $readmemh("table.mem", m); for (i = 0; i < 23; i = i + 1) $display("%x", m[i]); end endmodule`,
			"iverilog main.v && vvp a.out", p.WriteMem},
	} {
		t.Run(form.file, func(t *testing.T) {
			testtool.Need(t, form.tool)
			var text bytes.Buffer
			cmd := exec.Command("sh", "-c", form.command)
			cmd.Dir = t.TempDir()
			err := cmp.Or(form.write(&text), os.WriteFile(filepath.Join(cmd.Dir, form.file), text.Bytes(), 0o644),
				os.WriteFile(filepath.Join(cmd.Dir, form.reader), []byte(form.source+"\n"), 0o644))
			output, errRun := cmd.CombinedOutput()
			got, want := strings.ReplaceAll(string(output), "\n", ""), hex.EncodeToString(protocol.AppendWords(nil, p.Words...))
			if err := cmp.Or(err, errRun); err != nil || got != want {
				t.Errorf("got %s and the error %v, want %s", got, err, want)
			}
		})
	}
}
