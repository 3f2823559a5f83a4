package gpio

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"periph.io/x/conn/v3/driver/driverreg"
	periph "periph.io/x/conn/v3/gpio"
	"periph.io/x/host/v3/gpioioctl"
)

// Chip is a GPIO controller.
type Chip interface {
	// Claim takes up to 64 lines for one user. Outputs start low; inputs are pulled up.
	Claim(outputs, inputs []string) (Lines, error)
}

// Lines is a set of claimed lines. Bit i stands for the i-th, counting the outputs first.
type Lines interface {
	// Set drives all the outputs at once.
	Set(levels uint64) error
	Get() (levels uint64, err error)
	// Close stops driving the outputs, and leaves each pulled weakly to its last level.
	Close() error
}

// claim is chip.Claim for a chip that the caller may have left out.
func claim(chip Chip, outputs, inputs []string) (Lines, error) {
	if chip == nil {
		return nil, errors.New("no GPIO chip is given; see OpenChip")
	}
	return chip.Claim(outputs, inputs)
}

// piChips are the labels of the chips on a Raspberry Pi's header. Their numbers change between kernels.
var piChips = []string{"pinctrl-rp1", "pinctrl-bcm2711", "pinctrl-bcm2835"}

// OpenChip finds a chip by its label. The empty label means a Raspberry Pi's header.
func OpenChip(label string) (Chip, error) {
	// periph only logs a chip that it may not open, and callers want to tell "missing" from "forbidden".
	nodes, _ := filepath.Glob("/dev/gpiochip*")
	var refused []error
	for _, node := range nodes {
		if probe, err := os.Open(node); err != nil {
			refused = append(refused, err)
		} else {
			defer probe.Close()
		}
	}
	if len(nodes) == 0 {
		return nil, fmt.Errorf("there is no /dev/gpiochip*: %w", os.ErrNotExist)
	}
	if len(refused) == len(nodes) {
		return nil, refused[0]
	}
	var err error
	if keepStdin(func() { _, err = driverreg.Init() }); err != nil {
		return nil, err
	}
	wanted := []string{label}
	if label == "" {
		wanted = piChips
	}
	var found []string
	for _, c := range gpioioctl.Chips {
		if slices.Contains(wanted, c.Label()) {
			return chip{c}, nil
		}
		found = append(found, c.Label())
	}
	if refused != nil {
		return nil, refused[0]
	}
	return nil, fmt.Errorf("no GPIO chip is labelled %s, only %s: %w", strings.Join(wanted, " or "), strings.Join(found, ", "), os.ErrNotExist)
}

type chip struct{ *gpioioctl.GPIOChip }

// line finds a line by name. "GPIO8" also finds line 8 on kernels that call it SPI_CE0_N.
func (c chip) line(name string) (*gpioioctl.GPIOLine, error) {
	line := c.ByName(name)
	if n, err := strconv.Atoi(strings.TrimPrefix(name, "GPIO")); line == nil && err == nil && n >= 0 && n < c.LineCount() {
		line = c.ByNumber(n)
	}
	switch {
	case line == nil || name == "":
		return nil, fmt.Errorf("GPIO chip %s has no line %q; gpioinfo lists them", c.Label(), name)
	case c.ByName(line.Name()) != line: // periph claims sets by name
		return nil, fmt.Errorf("line %s of GPIO chip %s has no name of its own; give it one with gpio-line-names in the device tree", name, c.Label())
	}
	return line, nil
}

func (c chip) Claim(outputs, inputs []string) (Lines, error) {
	names := slices.Concat(outputs, inputs)
	if len(names) < 1 || len(names) > 64 {
		return nil, fmt.Errorf("cannot claim %d GPIO lines at once", len(names))
	}
	set := new(lineSet)
	config := gpioioctl.LineSetConfig{DefaultDirection: gpioioctl.LineOutput}
	for i, name := range names {
		line, err := c.line(name)
		if err != nil {
			return nil, err
		}
		if slices.Contains(config.Lines, line.Name()) {
			return nil, fmt.Errorf("GPIO line %s is given two jobs", name)
		}
		if config.Lines = append(config.Lines, line.Name()); i < len(outputs) {
			set.outputs = append(set.outputs, line)
		}
	}
	var err error
	if len(inputs) > 0 {
		err = config.AddOverrides(gpioioctl.LineInput, periph.NoEdge, periph.PullUp, config.Lines[len(outputs):]...)
	}
	if err == nil {
		set.lines, err = c.LineSetFromConfig(&config)
	}
	if err != nil {
		return nil, fmt.Errorf("claiming GPIO lines %s: %w", strings.Join(names, ", "), err)
	}
	return set, nil
}

type lineSet struct {
	lines   *gpioioctl.LineSet
	outputs []*gpioioctl.GPIOLine
	levels  uint64
}

func (s *lineSet) Set(levels uint64) error {
	s.levels = levels
	return s.lines.Out(periph.GPIOValue(levels), 1<<len(s.outputs)-1)
}

func (s *lineSet) Get() (uint64, error) {
	levels, err := s.lines.Read(1<<s.lines.LineCount() - 1)
	return uint64(levels), err
}

func (s *lineSet) Close() error {
	err := s.lines.Close()
	for i, line := range s.outputs {
		pull := periph.PullDown
		if s.levels>>i&1 == 1 {
			pull = periph.PullUp
		}
		err = errors.Join(err, line.In(pull, periph.NoEdge))
		line.Close()
	}
	return err
}
