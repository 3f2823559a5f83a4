// Package trace checks logic captures of a sequencer's pins against their
// Schedule, and writes a Schedule as waveforms.
//
// The signals are rst and sel, both active high, and their addresses rst_addrN
// and sel_addrN, or addrN for a bus that they share.
package trace
