package gpio_test

import (
	"fmt"
	"log"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/gpio"
)

// A link plays a table on a sequencer. On a board, OpenSPI gives the connection.
func ExampleLink() {
	sensor := addrgen.Sensor{
		Width: 8, Height: 4, Bits: 10, Control: addrgen.TwoPointers, Clock: 50e6,
		LineTime: 20 * time.Microsecond, ResetTime: 2 * time.Microsecond, SelectTime: 15 * time.Microsecond,
	}
	s, err := addrgen.Compile(sensor, addrgen.Shot{Exposures: []time.Duration{time.Millisecond}, FrameTime: 10 * time.Millisecond})
	if err != nil {
		log.Fatal(err)
	}
	table, err := addrgen.Encode(s)
	if err != nil {
		log.Fatal(err)
	}
	sequencer, err := emu.NewSequencer(addrgen.Gateware{Clock: sensor.Clock})
	if err != nil {
		log.Fatal(err)
	}
	link, err := gpio.OpenLink(sequencer)
	if err != nil {
		log.Fatal(err)
	}
	if _, err := link.Queue(table); err != nil {
		log.Fatal(err)
	}

	for range sequencer.Run(sensor.Clock.Ticks(25 * time.Millisecond)) {
		continue // the emulator's time passes only here
	}
	frames, err := link.Frames()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(frames), "frames,", s.Duration(frames[1].Tick-frames[0].Tick), "apart")
	// Output: 3 frames, 10ms apart
}
