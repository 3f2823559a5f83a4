package gpio

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"time"
)

// spiFlash is a NOR flash with the commands that all makers share.
type spiFlash struct{ bus *pinSPI }

const (
	flashProgram     = 0x02
	flashRead        = 0x03
	flashStatus      = 0x05
	flashWriteEnable = 0x06
	flashEraseSector = 0x20
	flashIdentify    = 0x9f
	flashWake        = 0xab

	flashBusy   = 0x01 // in the status
	flashPage   = 256
	flashSector = 4096
)

// store puts data at the start of the flash and reads it back. Sectors that hold
// it already are spared, and whatever follows it in its last sector is kept.
func (f spiFlash) store(ctx context.Context, data []byte, progress func(float64)) error {
	if _, err := f.command(0, flashWake); err != nil {
		return err
	}
	time.Sleep(time.Millisecond)
	id, err := f.command(3, flashIdentify)
	if err != nil {
		return err
	}
	if id[0] == 0 || id[0] == 0xff {
		return fmt.Errorf("no flash answers (its id reads % x); check the board's power and the wires of SS, SCK and both data lines", id)
	}
	for at := 0; at < len(data); at += flashSector {
		if err = ctx.Err(); err == nil {
			err = f.storeSector(at, data[at:min(at+flashSector, len(data))])
		} else if at == 0 {
			return err
		}
		if err != nil {
			return fmt.Errorf("the flash is written only up to %#x, so the FPGA will not start from it until that is done again: %w", at, err)
		}
		progress(min(1, float64(at+flashSector)/float64(len(data))))
	}
	return nil
}

func (f spiFlash) storeSector(at int, data []byte) error {
	want, err := f.command(flashSector, addressed(flashRead, at)...)
	if err != nil || bytes.HasPrefix(want, data) {
		return err
	}
	copy(want, data)
	if err := f.change(addressed(flashEraseSector, at)); err != nil {
		return err
	}
	for page := 0; page < flashSector; page += flashPage {
		if err := f.change(append(addressed(flashProgram, at+page), want[page:page+flashPage]...)); err != nil {
			return err
		}
	}
	got, err := f.command(flashSector, addressed(flashRead, at)...)
	if err != nil {
		return err
	}
	for i := range got {
		if got[i] != want[i] {
			return fmt.Errorf("byte %#x reads back as %#02x, not %#02x; the flash is write-protected or worn, or a wire is bad", at+i, got[i], want[i])
		}
	}
	return nil
}

// change sends a command that erases or programs, and waits for its end.
func (f spiFlash) change(command []byte) error {
	if _, err := f.command(0, flashWriteEnable); err != nil {
		return err
	}
	if _, err := f.command(0, command...); err != nil {
		return err
	}
	const patience, pause = 3 * time.Second, 200 * time.Microsecond
	for deadline := time.Now().Add(patience); ; time.Sleep(pause) {
		late := time.Now().After(deadline) // before asking, in case this process is held up
		status, err := f.command(1, flashStatus)
		if err != nil || status[0]&flashBusy == 0 {
			return err
		}
		if late {
			return fmt.Errorf("%w: the flash is still busy after %v", ErrTimeout, patience)
		}
	}
}

// command sends some bytes and returns the n that come back after them.
func (f spiFlash) command(n int, request ...byte) ([]byte, error) {
	answer := make([]byte, n)
	err := cmp.Or(f.bus.selectDevice(false), f.bus.selectDevice(true),
		f.bus.exchange(request, false), f.bus.exchange(answer, true), f.bus.selectDevice(false))
	return answer, err
}

func addressed(command byte, at int) []byte {
	return []byte{command, byte(at >> 16), byte(at >> 8), byte(at)}
}
