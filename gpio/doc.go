// Package gpio drives the hardware that hangs on a board's SPI, I2C and GPIO pins, through periph.
//
// A [Link] loads tables into the FPGA sequencer and reads its frame log. [ICE40] gives
// the FPGA its gateware, following Linux's ice40-spi driver. [Registers] codes a sensor that
// is told its exposures over I2C or SPI. A [Player] stands in for the FPGA on slow rigs.
// A [Lamp] and [Buttons] are a camera's flash and shutter release.
//
// Four habits of periph's host module (v3.8.5) are avoided here. Reading an output line
// turns it into an input, so lines are claimed as sets. A line's first Out(High) glitches low,
// so every output is one that may start low. I2C hands the kernel addresses that the
// garbage collector does not see, so its buffers stay on the heap. Finding a chip under two names
// closes standard input, so that is opened again.
package gpio
