package boards

import (
	"cmp"
	"fmt"

	"github.com/rowcam/rowcam/addrgen"
)

// linkTable is a profile's [link] table: the way to the sequencer of a sensor with row pointers.
type linkTable struct {
	SPI   string        `toml:"spi"` // a spidev node
	Speed addrgen.Hertz `toml:"speed"`
}

// oversampling is the least number of the sequencer's ticks in a bit, since it samples the SPI clock.
const oversampling = 8

// speed returns the SPI clock, which is the fastest that the sequencer allows unless a slower one is stated.
func (t *linkTable) speed(sequencer addrgen.Hertz) (addrgen.Hertz, error) {
	most := sequencer / oversampling
	if t.Speed > most {
		return 0, fmt.Errorf("the link's speed %v is more than the %v that a %v sequencer can follow", t.Speed, most, sequencer)
	}
	return cmp.Or(t.Speed, most), nil
}
