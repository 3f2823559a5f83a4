package model

import (
	"context"
	"math"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/boards/internal/backend"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/gpio"
	"github.com/rowcam/rowcam/raster"
)

// coded is a sensor whose rows hang on an emulated sequencer's pins. Its receiver
// counts frames by the sync pin, and a flash hangs on the first strobe pin.
type coded struct {
	*receiver
	registers registers
	sequencer *emu.Sequencer
	array     *emu.Array
	pins      emu.Outputs
	gain      float64 // of the frame being read
	picture   raster.Raw
}

// Coded returns a sensor with row pointers, of which only the gain lies in a register. Its Port is also the gpio.Conn under its Link.
func (w *World) Coded(g addrgen.Gateware, delays backend.Delays) (backend.Config, error) {
	sequencer, err := emu.NewSequencer(g)
	if err != nil {
		return backend.Config{}, err
	}
	c := &coded{sequencer: sequencer}
	c.receiver = newReceiver(w, c.run)
	c.registers = registers{sensor: &w.Sensor, delays: delays, catchUp: c.catchUp}
	link, err := gpio.OpenLink(c)
	return backend.Config{Sensor: w.Sensor, Clock: w.Clock, Port: c, Link: link, Registers: &c.registers, Delays: delays, SetWindow: c.SetWindow}, err
}

// Tx is one SPI transfer with the sequencer.
func (c *coded) Tx(w, r []byte) error {
	if err := c.catchUp(); err != nil {
		return err
	}
	return c.sequencer.Tx(w, r)
}

// Start takes a line time, in which the last pulses of a stopped sequencer end.
func (c *coded) Start() error {
	if err := c.Clock.Advance(context.Background(), c.Clock.Now()+c.Sensor.LineTime); err != nil {
		return err
	}
	if err := c.catchUp(); err != nil {
		return err
	}
	array, err := emu.NewArray(c.window.Of(c.Sensor))
	if err != nil {
		return err
	}
	c.array = array
	c.start()
	c.registers.start()
	_, err = array.Apply(c.pins.Pins)
	return err
}

func (c *coded) run(limit time.Duration) (bool, error) {
	clock := c.Sensor.Clock
	for out := range c.sequencer.Run(clock.Ticks(limit)) {
		before := c.pins
		c.pins = out
		if lit := out.Strobes&1 != 0; lit != (before.Strobes&1 != 0) {
			c.strobe(lit, clock.Duration(out.At))
		}
		if !c.streaming {
			continue
		}
		windows, err := c.array.Apply(out.Pins)
		switch {
		case err != nil:
			return false, err
		case windows != nil:
			c.end(clock.Duration(out.At), windows, c.gain)
			return true, nil
		case before.Sync && out.SEL && !before.SEL:
			c.gain = c.registers.latch().Gain
			c.begin(clock.Duration(out.At))
			return true, nil
		}
	}
	return false, nil
}

func (c *coded) strobe(lit bool, at time.Duration) {
	if lit {
		c.flash(camera.Pulse{From: at, To: math.MaxInt64})
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.pulses[len(c.pulses)-1].To = at
}

// Read delivers the scan lines in the order in which they were read.
func (c *coded) Read(dst *raster.Raw) error {
	if err := c.receiver.Read(&c.picture); err != nil {
		return err
	}
	windows, width := c.current.windows, c.picture.Width
	first := windows[0].Close
	for _, w := range windows {
		first = min(first, w.Close)
	}
	step := c.Sensor.Timing().Line
	arrival := func(line int) []uint16 {
		return dst.Row(int((c.Sensor.Clock.Ticks(windows[line].Close-first) + step/2) / step))
	}
	if c.Sensor.Wiring.Kind == addrgen.WiredRows {
		for y := range windows {
			copy(arrival(y), c.picture.Row(y))
		}
		return nil
	}
	for i, line := range c.Sensor.Wiring.Lines(width, len(windows)) {
		arrival(int(line))[i%width] = c.picture.Pix[i]
	}
	return nil
}
