package protocol

import (
	"encoding/binary"
	"slices"
)

// Command is the first byte of a transfer. A transfer is a series of big-endian words:
//
//	command and argument | count | count data words | CRC
//
// In a query the sequencer sends the data and the CRC. In an order the host does, and the
// argument is a serial number, so that an order takes effect once however often it is sent.
// Either way, the CRC covers the header and the data.
type Command uint8

// The queries, then the orders.
const (
	CmdStatus Command = 0x01 // the words of a Status
	CmdRead   Command = 0x02 // table memory, from the address in the argument
	CmdLog    Command = 0x03 // two words for each frame, from the frame count in the argument

	CmdWrite   Command = 0x81 // appends the data to the staged words
	CmdCommit  Command = 0x82 // queues the staged words as a batch
	CmdDiscard Command = 0x83 // drops the staged words
	CmdStop    Command = 0x84 // halts, empties the queue and the log, and clears a fault
	CmdTrigger Command = 0x85 // stands in for the trigger pin
)

// IsQuery reports whether the sequencer answers c with data.
func (c Command) IsQuery() bool { return c >= CmdStatus && c <= CmdLog }

// The layout of a transfer.
const (
	HeaderBytes = 8
	Overhead    = HeaderBytes + 4
	MaxTransfer = 4096 // spidev's default buffer
	MaxCount    = (MaxTransfer - Overhead) / 4
	CountBits   = 10
)

// Header is the start of a transfer.
type Header struct {
	Command  Command
	Argument uint32 // 24 bits
	Count    int
}

// Size returns the length of the whole transfer, in bytes.
func (h Header) Size() int { return Overhead + 4*h.Count }

// ParseHeader reads the first HeaderBytes of a transfer.
func ParseHeader(b []byte) Header {
	return Header{
		Command:  Command(b[0]),
		Argument: binary.BigEndian.Uint32(b) & 0xffffff,
		Count:    int(binary.BigEndian.Uint32(b[4:]) & (1<<CountBits - 1)),
	}
}

func (h Header) appendTo(dst []byte) []byte {
	return AppendWords(dst, uint32(h.Command)<<24|h.Argument&0xffffff, uint32(h.Count))
}

// AppendOrder appends the transfer of an order.
func AppendOrder(dst []byte, c Command, serial uint16, data []uint32) []byte {
	start := len(dst)
	dst = AppendWords(Header{c, uint32(serial), len(data)}.appendTo(dst), data...)
	return AppendWords(dst, CRC(dst[start:]))
}

// AppendQuery appends the transfer of a query, with zeros to clock its answer out.
func AppendQuery(dst []byte, h Header) []byte {
	return append(h.appendTo(dst), make([]byte, h.Size()-HeaderBytes)...)
}

// AppendAnswer appends the data that came back for a query, if its CRC holds.
func AppendAnswer(dst []uint32, query, answer []byte) (_ []uint32, ok bool) {
	if CRC(query[:HeaderBytes], answer[HeaderBytes:]) != 0 {
		return dst, false
	}
	for word := range slices.Chunk(answer[HeaderBytes:len(answer)-4], 4) {
		dst = append(dst, binary.BigEndian.Uint32(word))
	}
	return dst, true
}

// AppendWords appends words, high byte first.
func AppendWords(dst []byte, words ...uint32) []byte {
	for _, word := range words {
		dst = binary.BigEndian.AppendUint32(dst, word)
	}
	return dst
}

// Polynomial generates the CRC.
const Polynomial = 0x04c11db7

var crcTable = func() (table [256]uint32) {
	for i := range table {
		crc := uint32(i) << 24
		for range 8 {
			crc = crc<<1 ^ crc>>31*Polynomial
		}
		table[i] = crc
	}
	return table
}()

// CRC returns the CRC-32/MPEG-2 of its parts in turn; that of a message followed by its own CRC is 0.
// Unlike hash/crc32 it takes the high bit first, as SPI does, so in hardware it is one shift register.
func CRC(parts ...[]byte) uint32 {
	crc := ^uint32(0)
	for _, part := range parts {
		for _, b := range part {
			crc = crc<<8 ^ crcTable[byte(crc>>24)^b]
		}
	}
	return crc
}
