package chipmodel

import (
	"errors"

	"github.com/rowcam/rowcam/gpio"
)

// Registers is a sensor's control interface.
type Registers struct {
	Values map[uint16]byte
	port   gpio.Registers
}

// NewRegisters returns registers that all hold zero, and connects the port to them.
func NewRegisters(port *gpio.Registers) *Registers {
	r := &Registers{Values: map[uint16]byte{}, port: *port}
	port.Bus = r
	return r
}

// Tx is one read or one write of a byte.
func (r *Registers) Tx(w, answer []byte) error {
	n, flag := r.port.AddressBytes, r.port.WriteFlag
	if len(w) != n+1 && (len(w) != n || !r.port.I2C) {
		return errors.New("a transfer is an address and one byte")
	}
	address := uint16(w[0] &^ flag)
	if n == 2 {
		address = address<<8 | uint16(w[1])
	}
	if r.port.I2C && len(w) > n || !r.port.I2C && w[0]&flag != 0 {
		r.Values[address] = w[n]
	} else if len(answer) > 0 {
		answer[len(answer)-1] = r.Values[address]
	}
	return nil
}
