package addrgen_test

import (
	"fmt"
	"log"
	"time"

	"github.com/rowcam/rowcam/addrgen"
)

// Even rows get a short exposure and are read first; odd rows get a long one.
func ExampleCompile() {
	sensor := addrgen.Sensor{
		Width: 8, Height: 4, Bits: 10, Control: addrgen.TwoPointers, Clock: 50e6,
		LineTime: 20 * time.Microsecond, ResetTime: 2 * time.Microsecond, SelectTime: 15 * time.Microsecond,
	}
	s, err := addrgen.Compile(sensor, addrgen.Shot{
		Order:     addrgen.Interlaced(sensor.Height, 2),
		Exposures: []time.Duration{time.Millisecond, 4 * time.Millisecond},
	})
	if err != nil {
		log.Fatal(err)
	}
	for y, row := range s.Rows {
		from, to := s.Window(y)
		fmt.Println("row", y, "has slot", row.Slot, "and is open from", from, "to", to)
	}
	// Output:
	// row 0 has slot 0 and is open from 2.962ms to 3.962ms
	// row 1 has slot 2 and is open from 2µs to 4.002ms
	// row 2 has slot 1 and is open from 2.982ms to 3.982ms
	// row 3 has slot 3 and is open from 22µs to 4.022ms
}
