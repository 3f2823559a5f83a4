package recon_test

import (
	"fmt"
	"log"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

// The long rows of this frame have clipped. The short ones say how bright they were.
func ExampleHDR() {
	sensor := addrgen.Sensor{
		Width: 8, Height: 8, Bits: 10, Control: addrgen.TwoPointers, Clock: 50e6,
		LineTime: 20 * time.Microsecond, ResetTime: 2 * time.Microsecond, SelectTime: 15 * time.Microsecond,
	}
	s, err := addrgen.Compile(sensor, addrgen.Shot{Exposures: []time.Duration{time.Millisecond, 8 * time.Millisecond}})
	if err != nil {
		log.Fatal(err)
	}
	raw := raster.NewRaw(sensor.Width, sensor.Height, sensor.Bits)
	for i := range raw.Pix {
		raw.Pix[i] = []uint16{512, 1023}[i/raw.Width%2]
	}

	light, err := recon.HDR(recon.Frame{Raw: raw, Schedule: s}, recon.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f %.1f\n", light.Row(0, 2)[4], light.Row(0, 3)[4])
	// Output: 0.5 0.5
}
