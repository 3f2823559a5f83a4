package gpio

import "slices"

// pinSPI is an SPI bus whose chip select is a GPIO line, since neither an iCE40 nor
// its flash can do with one that rises between transfers. It is in mode 0, high bit first.
type pinSPI struct {
	lines    Lines
	hardware Conn // carries clock and data, which are otherwise bit-banged
	levels   uint64
}

// The bits of pinSPI.lines.
const (
	spiDeselect = 1 << iota
	spiClock
	spiOut
	spiIn
)

// claimSPI takes the bus, with its device selected.
func claimSPI(chip Chip, hardware Conn, chipSelect, clock, out, in string) (*pinSPI, error) {
	outputs, inputs := []string{chipSelect, clock, out}, []string{in}
	if hardware != nil {
		outputs, inputs = outputs[:1], nil
	}
	lines, err := chip.Claim(outputs, inputs)
	return &pinSPI{lines: lines, hardware: hardware}, err
}

func (b *pinSPI) selectDevice(selected bool) error {
	if b.levels = spiDeselect; selected {
		b.levels = 0
	}
	return b.lines.Set(b.levels)
}

// exchange sends data and, if told to listen, replaces it with the answer.
func (b *pinSPI) exchange(data []byte, listen bool) error {
	if b.hardware == nil {
		return b.bang(data, listen)
	}
	const spidevLimit = 4096
	for chunk := range slices.Chunk(data, spidevLimit) {
		answer := make([]byte, len(chunk))
		if err := b.hardware.Tx(chunk, answer); err != nil {
			return err
		}
		if listen {
			copy(chunk, answer)
		}
	}
	return nil
}

func (b *pinSPI) bang(data []byte, listen bool) error {
	for i, out := range data {
		for bit := 7; bit >= 0; bit-- {
			levels := b.levels | uint64(out>>bit&1)*spiOut
			if err := b.lines.Set(levels); err != nil {
				return err
			}
			if err := b.lines.Set(levels | spiClock); err != nil {
				return err
			}
			if listen {
				in, err := b.lines.Get()
				if err != nil {
					return err
				}
				data[i] = data[i]<<1 | byte(in/spiIn&1)
			}
		}
	}
	return b.lines.Set(b.levels)
}

// release deselects the device and lets go of the bus.
func (b *pinSPI) release() error {
	if err := b.selectDevice(false); err != nil {
		_ = b.lines.Close() // the first error says more
		return err
	}
	return b.lines.Close()
}
