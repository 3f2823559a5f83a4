package chipmodel

import "bytes"

// Flash is an SPI NOR flash. It starts asleep, as an iCE40 leaves it, and stays busy for a few polls after each change.
type Flash struct {
	Memory    []byte // grows as needed; erased bytes are 0xff
	Protected bool   // ignores erasing and programming
	Erased    int    // sectors, so far

	awake, enabled bool
	busy           int
	command        []byte
}

// cell returns a byte some way past the command's address.
func (f *Flash) cell(offset int) *byte {
	at := int(f.command[1])<<16 + int(f.command[2])<<8 + int(f.command[3]) + offset
	if missing := at + 1 - len(f.Memory); missing > 0 {
		f.Memory = append(f.Memory, bytes.Repeat([]byte{0xff}, missing)...)
	}
	return &f.Memory[at]
}

// take receives a byte, and returns the one to send during the next.
func (f *Flash) take(in byte) byte {
	f.command = append(f.command, in)
	switch n := len(f.command); {
	case !f.awake:
	case f.command[0] == 0x05:
		return byte(min(f.busy, 1))
	case f.busy > 0:
	case f.command[0] == 0x9f && n <= 3:
		return []byte{0xef, 0x40, 0x18}[n-1]
	case f.command[0] == 0x03 && n >= 4:
		return *f.cell(n - 4)
	}
	return 0xff
}

// end carries out the command, as a change of chip select does.
func (f *Flash) end() {
	defer func() { f.command = f.command[:0] }()
	switch n := len(f.command); {
	case n == 0:
	case f.command[0] == 0xab:
		f.awake = true
	case f.command[0] == 0x05:
		f.busy = max(0, f.busy-1)
	case !f.awake || f.busy > 0:
	case f.command[0] == 0x06:
		f.enabled = !f.Protected
	case f.enabled && f.command[0] == 0x20 && n == 4:
		f.command[2], f.command[3] = f.command[2]&0xf0, 0
		for i := range 4096 {
			*f.cell(i) = 0xff
		}
		f.enabled, f.busy, f.Erased = false, 2, f.Erased+1
	case f.enabled && f.command[0] == 0x02 && n > 4:
		first := int(f.command[3])
		f.command[3] = 0
		for i, value := range f.command[4:] {
			*f.cell((first + i) % 256) &= value // within its page, and only clearing bits
		}
		f.enabled, f.busy = false, 1
	}
}
