package gpio

import (
	"fmt"
	"os"
	"path/filepath"

	"periph.io/x/host/v3/sysfs"
)

// I2C is one device behind the kernel's i2c-dev driver. Its Tx writes, and then reads.
type I2C struct {
	bus     *sysfs.I2C
	address uint16
	buffer  []byte // on the heap; see the package's comment
}

// OpenI2C opens a bus such as /dev/i2c-1, for the device with a 7-bit address.
func OpenI2C(path string, address uint16) (*I2C, error) {
	number, err := deviceNumbers(path, "/dev/i2c-%d", "an I2C bus such as /dev/i2c-1")
	if err != nil {
		return nil, err
	}
	bus, err := sysfs.NewI2C(number[0])
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &I2C{bus: bus, address: address}, nil
}

// Tx sends w, and then fills r.
func (d *I2C) Tx(w, r []byte) error {
	d.buffer = append(append(d.buffer[:0], w...), r...)
	if err := d.bus.Tx(d.address, d.buffer[:len(w)], d.buffer[len(w):]); err != nil {
		return fmt.Errorf("I2C device %#02x: %w", d.address, err)
	}
	copy(r, d.buffer[len(w):])
	return nil
}

// Close closes the bus.
func (d *I2C) Close() error { return d.bus.Close() }

// deviceNumbers returns the one or two numbers in the name of a device, by which periph opens it.
func deviceNumbers(path, pattern, kind string) (numbers [2]int, err error) {
	// periph flattens the kernel's error into text, and callers want to tell "missing" from "forbidden".
	probe, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return numbers, err
	}
	defer probe.Close()
	node, _ := filepath.EvalSymlinks(path)
	if n, _ := fmt.Sscanf(node, pattern, &numbers[0], &numbers[1]); n == 0 {
		return numbers, fmt.Errorf("%s is not %s", path, kind)
	}
	return numbers, nil
}
