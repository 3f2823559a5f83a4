package model

import (
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/boards/internal/backend"
)

// ordinary is a sensor that runs its own rows, from the values in its registers.
type ordinary struct {
	*receiver
	registers registers
	reading   bool
	values    backend.Values // of the frame being read
	windows   []emu.Window
}

// Ordinary returns a sensor without row pointers, whose controls take effect after the given delays.
func (w *World) Ordinary(delays backend.Delays) backend.Config {
	o := new(ordinary)
	o.receiver = newReceiver(w, o.run)
	o.registers = registers{sensor: &w.Sensor, delays: delays, catchUp: o.catchUp}
	return backend.Config{Sensor: w.Sensor, Clock: w.Clock, Port: o, Registers: &o.registers, Delays: delays, SetWindow: o.SetWindow}
}

func (o *ordinary) Start() error {
	o.start()
	o.registers.start()
	o.reading, o.began = false, o.Clock.Now()
	return nil
}

func (o *ordinary) run(limit time.Duration) (bool, error) {
	if !o.streaming {
		return false, nil
	}
	sensor := o.window.Of(o.Sensor)
	line := sensor.Timing().Line
	readout := sensor.Clock.Duration(line * addrgen.Ticks(sensor.Height))
	if !o.reading {
		at := o.began + max(readout, o.registers.next().FrameTime)
		if at > limit {
			return false, nil
		}
		o.reading, o.values = true, o.registers.latch()
		o.begin(at)
		return true, nil
	}

	if o.began+readout > limit {
		return false, nil
	}
	o.reading, o.windows = false, o.windows[:0]
	for row := range sensor.Height {
		closed := o.began
		if !sensor.Global {
			closed += sensor.Clock.Duration(line * addrgen.Ticks(row))
		}
		exposure := o.values.Exposure[0]
		if sensor.Control == addrgen.TwoExposures {
			exposure = o.values.Exposure[row/sensor.Mosaic.Period()%2]
		}
		o.windows = append(o.windows, emu.Window{Open: closed - exposure, Close: closed})
	}
	o.end(o.began+readout, o.windows, o.values.Gain)
	return true, nil
}
