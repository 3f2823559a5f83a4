package boards

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/gpio"
)

// gpioTable is a profile's [gpio] table: what hangs on the processor's own pins.
type gpioTable struct {
	Chip    string            `toml:"chip"`    // its label; without one, a Raspberry Pi's header
	Flash   string            `toml:"flash"`   // a light that shines while the line is high
	Buttons map[string]string `toml:"buttons"` // each one's line, by its name
	ICE40   ice40Table        `toml:"ice40"`
	Player  playerTable       `toml:"player"`
}

// ice40Table names the wires of an FPGA's configuration port. A spidev node may carry clock and data.
type ice40Table struct {
	Reset   string `toml:"creset"`
	Done    string `toml:"cdone"`
	Select  string `toml:"ss"`
	SPI     string `toml:"spi"`
	Clock   string `toml:"sck"`
	DataIn  string `toml:"data-in"`
	DataOut string `toml:"data-out"`
}

func (t ice40Table) exists() bool { return t != ice40Table{} }

func (t ice40Table) port() *gpio.ICE40 {
	return &gpio.ICE40{Reset: t.Reset, Done: t.Done, Select: t.Select, Clock: t.Clock, DataIn: t.DataIn, DataOut: t.DataOut}
}

// playerTable names the lines of a sensor whose pins the processor drives itself.
type playerTable struct {
	RST     string   `toml:"rst"`
	SEL     string   `toml:"sel"`
	RSTAddr []string `toml:"rst-addr"`
	SELAddr []string `toml:"sel-addr"`
}

func (t *playerTable) exists() bool {
	return t.RST != "" || t.SEL != "" || len(t.RSTAddr)+len(t.SELAddr) > 0
}

func (t *playerTable) player() *gpio.Player {
	return &gpio.Player{RST: t.RST, SEL: t.SEL, RSTAddr: t.RSTAddr, SELAddr: t.SELAddr}
}

// lines lists all but those of the configuration port, which cannot be claimed without stopping the FPGA.
func (t *gpioTable) lines() (outputs, inputs []string) {
	if p := &t.Player; p.exists() {
		outputs = slices.Concat([]string{p.RST, p.SEL}, p.RSTAddr, p.SELAddr)
	}
	if t.Flash != "" {
		outputs = append(outputs, t.Flash)
	}
	for _, name := range slices.Sorted(maps.Keys(t.Buttons)) {
		inputs = append(inputs, t.Buttons[name])
	}
	return outputs, inputs
}

func (t *gpioTable) validate(s addrgen.Sensor) error {
	outputs, inputs := t.lines()
	lines := slices.Concat(outputs, inputs)
	if f := t.ICE40; f.exists() {
		if lines = append(lines, f.Reset, f.Done, f.Select); f.SPI == "" {
			lines = append(lines, f.Clock, f.DataIn, f.DataOut)
		}
	}
	if slices.Contains(lines, "") {
		return errors.New("a GPIO line is not named: [gpio.ice40] needs creset, cdone, ss, and either spi or sck, data-in and data-out; [gpio.player] needs rst and sel")
	}
	slices.Sort(lines)
	for i := 1; i < len(lines); i++ {
		if lines[i] == lines[i-1] {
			return fmt.Errorf("GPIO line %s is given two jobs", lines[i])
		}
	}
	if t.Player.exists() {
		if err := t.Player.player().Check(s); err != nil {
			return fmt.Errorf("the GPIO player of %s: %w", s.Name, err)
		}
	}
	return nil
}

// attach gives a camera its flash and buttons.
func (t *gpioTable) attach(cam *camera.Sensor) error {
	if t.Flash == "" && len(t.Buttons) == 0 {
		return nil
	}
	chip, err := gpio.OpenChip(t.Chip)
	if err != nil {
		return err
	}
	return cmp.Or(t.attachFlash(cam, chip), t.attachButtons(cam, chip))
}

func (t *gpioTable) attachFlash(cam *camera.Sensor, chip gpio.Chip) error {
	if t.Flash == "" {
		return nil
	}
	lamp, err := gpio.OpenLamp(chip, t.Flash)
	if err == nil {
		cam.Attach(camera.NewFlash(cam.Info().Time, camera.FlashInfo{Longest: longestStrobe}, lamp))
	}
	return err
}

func (t *gpioTable) attachButtons(cam *camera.Sensor, chip gpio.Chip) error {
	if len(t.Buttons) == 0 {
		return nil
	}
	names := slices.Sorted(maps.Keys(t.Buttons))
	_, lines := t.lines()
	watch, err := gpio.WatchButtons(chip, lines, func(i int, pressed bool) { cam.Post(camera.Button{Name: names[i], Pressed: pressed}) })
	if err == nil {
		cam.Attach(buttons{watch})
	}
	return err
}

// buttons is a device that only posts events.
type buttons struct{ *gpio.Buttons }

func (buttons) Tag(*camera.Frame) any { return nil }
