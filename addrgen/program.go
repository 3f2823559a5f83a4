package addrgen

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/rowcam/rowcam/internal/protocol"
)

// Program is a table as files hold it: with the bridge that starts it from cold.
type Program struct {
	Clock  Hertz
	Rows   int
	Shared bool     // RST and SEL take turns on one address bus
	Words  []uint32 // for the sequencer's memory
}

// Program returns what a stopped sequencer needs in order to play t.
func (t *Table) Program() *Program {
	words, _ := Batch(nil, t)
	return &Program{Clock: t.clock, Rows: t.Rows(), Shared: t.shared, Words: words}
}

// Check returns why some gateware cannot play p, or nil if it can.
func (p *Program) Check(g Gateware) error {
	if !p.loops() {
		return errors.New("the table does not end in a loop")
	}
	if len(p.Words) >= g.Memory {
		return fmt.Errorf("the table takes %d words, but the sequencer holds %d; use fewer rows (any shot of %d fits) or a larger FPGA",
			len(p.Words), g.Memory-1, g.RowsByMemory())
	}
	return g.check(p.Clock, p.Rows, p.Shared)
}

func (p *Program) loops() bool {
	return len(p.Words) > 0 && protocol.Ends(p.Words[len(p.Words)-1], protocol.EndLoop)
}

// A .bin file is big-endian words: this header, the program's words, and the CRC of both.
type programHeader struct {
	Magic                               [4]byte
	Version, Clock, Rows, Shared, Words uint32
}

var programMagic = [4]byte{'R', 'O', 'W', 'T'}

// MarshalBinary returns the contents of a .bin file.
func (p *Program) MarshalBinary() ([]byte, error) {
	header := programHeader{programMagic, protocol.Version, uint32(p.Clock), uint32(p.Rows), 0, uint32(len(p.Words))}
	if p.Shared {
		header.Shared = 1
	}
	data, err := binary.Append(nil, binary.BigEndian, header)
	data = protocol.AppendWords(data, p.Words...)
	return protocol.AppendWords(data, protocol.CRC(data)), err
}

// UnmarshalBinary reads the contents of a .bin file.
func (p *Program) UnmarshalBinary(data []byte) error {
	var header programHeader
	size, err := binary.Decode(data, binary.BigEndian, &header)
	switch want := int64(size) + 4*int64(header.Words) + 4; {
	case err != nil || header.Magic != programMagic:
		return errors.New("not a sequencer table; make one with rowcam compile -o FILE.bin")
	case header.Version != protocol.Version:
		return fmt.Errorf("the table has format version %d, and this rowcam reads version %d; compile it again", header.Version, protocol.Version)
	case int64(len(data)) != want:
		return fmt.Errorf("the table is corrupt: it has %d bytes, and its header says %d", len(data), want)
	case protocol.CRC(data) != 0:
		return errors.New("the table is corrupt: its CRC does not match")
	case header.Rows > 1<<16 || header.Shared > 1:
		return errors.New("the table is corrupt: its header describes no sensor")
	}
	read := Program{Clock: Hertz(header.Clock), Rows: int(header.Rows), Shared: header.Shared == 1, Words: make([]uint32, header.Words)}
	if _, err := binary.Decode(data[size:], binary.BigEndian, read.Words); err != nil {
		return err
	}
	if !read.loops() {
		return errors.New("the table is corrupt: it does not end in a loop")
	}
	*p = read
	return nil
}

// WriteBin writes the program as a .bin file, which rowcam can read back.
func (p *Program) WriteBin(w io.Writer) error {
	data, err := p.MarshalBinary()
	if err == nil {
		_, err = w.Write(data)
	}
	return err
}

// WriteMem writes the program for Verilog's $readmemh, one word a line, each with its meaning.
func (p *Program) WriteMem(w io.Writer) error {
	var b bytes.Buffer
	fmt.Fprintf(&b, "// %s\n", p.title())
	for _, word := range p.Words {
		fmt.Fprintf(&b, "%08x // %s\n", word, protocol.Disassemble(word))
	}
	_, err := b.WriteTo(w)
	return err
}

// WriteHeader writes the program as a C header, for a microcontroller that loads the sequencer.
func (p *Program) WriteHeader(w io.Writer) error {
	var b bytes.Buffer
	fmt.Fprintf(&b, `/* %s */
#ifndef ROWCAM_TABLE_H
#define ROWCAM_TABLE_H

#include <stdint.h>

#define ROWCAM_TABLE_VERSION %d
#define ROWCAM_TABLE_CLOCK_HZ %d
#define ROWCAM_TABLE_ROWS %d
#define ROWCAM_TABLE_WORDS %d

static const uint32_t rowcam_table[ROWCAM_TABLE_WORDS] = {
`, p.title(), protocol.Version, int64(p.Clock), p.Rows, len(p.Words))
	for line := range slices.Chunk(p.Words, 6) {
		b.WriteString("   ")
		for _, word := range line {
			fmt.Fprintf(&b, " 0x%08x,", word)
		}
		b.WriteByte('\n')
	}
	b.WriteString("};\n\n#endif\n")
	_, err := b.WriteTo(w)
	return err
}

func (p *Program) title() string {
	return fmt.Sprintf("rowcam sequencer table, version %d: %d rows at %v, %d words", protocol.Version, p.Rows, p.Clock, len(p.Words))
}
