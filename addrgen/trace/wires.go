package trace

// pin is one of the two pulsed outputs.
type pin int

const (
	rst pin = iota
	sel
	pins
)

func (p pin) String() string { return [pins]string{"rst", "sel"}[p] }

func (p pin) other() pin { return 1 - p }

// lines has a bit for each line of one address bus.
type lines uint16

const (
	busWidth       = 16
	allLines lines = 1<<busWidth - 1
)

// wires has a bit for each signal: both pins, and both their buses.
type wires = uint64

func (p pin) wire() wires { return 1 << p }

// bus places lines on the pin's address bus.
func (p pin) bus(l lines) wires { return wires(l) << (busWidth * (p + 1)) }

// address returns what is on the pin's address bus.
func (p pin) address(w wires) lines { return lines(w >> (busWidth * (p + 1))) }
