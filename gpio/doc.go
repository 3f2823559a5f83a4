// Package gpio drives the hardware that hangs on a board's SPI, I2C and GPIO pins, through periph.
// A Link loads tables into the FPGA sequencer and reads its frame log.
package gpio
