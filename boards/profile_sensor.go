package boards

import (
	"cmp"
	"encoding"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/suggest"
	"github.com/rowcam/rowcam/internal/units"
	"github.com/rowcam/rowcam/raster"
)

// sensorTable is a profile's [sensor] table.
type sensorTable struct {
	Control     addrgen.Control `toml:"control"`
	Global      bool            `toml:"global"`
	Shuffled    bool            `toml:"shuffled"` // any wiring may be asked for
	Wiring      word            `toml:"wiring"`
	Size        units.Size      `toml:"size"`
	Bits        count           `toml:"bits"`
	BlackLevel  count           `toml:"black-level"`
	Mosaic      raster.Mosaic   `toml:"mosaic"`
	ColorMatrix []float64       `toml:"color-matrix"`
	FlipX       bool            `toml:"flip-x"`
	FlipY       bool            `toml:"flip-y"`

	Clock        addrgen.Hertz `toml:"clock"`
	LineTime     span          `toml:"line-time"`
	ResetTime    span          `toml:"reset-time"`
	SelectTime   span          `toml:"select-time"`
	Setup        span          `toml:"setup"`
	Hold         span          `toml:"hold"`
	MinExposure  span          `toml:"min-exposure"`
	MaxExposure  span          `toml:"max-exposure"`
	ExposureStep span          `toml:"exposure-step"`
	FrameMargin  span          `toml:"frame-margin"`
	MinFrameTime span          `toml:"min-frame-time"`
}

func (t *sensorTable) sensor(name string) (addrgen.Sensor, error) {
	line := t.LineTime.time
	s := addrgen.Sensor{
		Name: name, Width: t.Size.Width, Height: t.Size.Height, Bits: int(t.Bits), BlackLevel: int(t.BlackLevel), Mosaic: t.Mosaic,
		FlipX: t.FlipX, FlipY: t.FlipY, Control: t.Control, Global: t.Global,
		Clock:    cmp.Or(t.Clock, 1e9), // a sensor without a sequencer is timed in nanoseconds
		LineTime: line, ResetTime: t.ResetTime.at(line), SelectTime: t.SelectTime.at(line), Setup: t.Setup.at(line), Hold: t.Hold.at(line),
		MinExposure: t.MinExposure.at(line), MaxExposure: t.MaxExposure.at(line), ExposureStep: t.ExposureStep.at(line),
		FrameMargin: t.FrameMargin.at(line), MinFrameTime: t.MinFrameTime.at(line),
	}
	for _, key := range []struct {
		name, example string
		missing       bool
	}{
		{"control", "one-exposure", t.Control == ""}, {"size", "640x480", t.Size == units.Size{}},
		{"clock", "50MHz", t.Clock == 0 && t.Control.Pulsed()}, {"line-time", "20us", t.LineTime.time == 0},
	} {
		if key.missing {
			return s, fmt.Errorf("the sensor needs a %s, such as %q", key.name, key.example)
		}
	}
	if n := copy(s.ColorMatrix[:], t.ColorMatrix); n != 0 && len(t.ColorMatrix) != len(s.ColorMatrix) {
		return s, fmt.Errorf("color-matrix has %d numbers, not 9", len(t.ColorMatrix))
	}
	err := s.Validate()
	if err != nil {
		return s, err
	}
	s.Wiring, err = addrgen.ParseWiring(cmp.Or(string(t.Wiring), "rows"), s.Width, s.Height)
	if err == nil && s.Wiring.Kind != addrgen.WiredRows && !t.Shuffled {
		err = fmt.Errorf("%s has its pixels wired in rows and cannot take wiring %s; try --board emu", name, t.Wiring)
	}
	return s, err
}

// Override replaces keys of the profile's [sensor] table, written as on the command
// line: size, bits, black-level, mosaic, wiring, clock, line-time, reset-time and
// select-time; and device, the camera's video node. The black level follows the bits, and
// times that the profile gives in lines follow the line time. An error leaves the profile as it was.
func (p *Profile) Override(values map[string]string) error {
	next := *p
	t := &next.file.Sensor
	keys := map[string]encoding.TextUnmarshaler{
		"size": &t.Size, "bits": &t.Bits, "black-level": &t.BlackLevel, "mosaic": &t.Mosaic, "wiring": &t.Wiring,
		"clock": &t.Clock, "line-time": &t.LineTime, "reset-time": &t.ResetTime, "select-time": &t.SelectTime,
		"device": (*word)(&next.file.Capture.Device),
	}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if keys[key] == nil {
			return fmt.Errorf("unknown sensor key %q; %s", key, suggest.Hint(key, slices.Sorted(maps.Keys(keys))))
		}
		if !t.Control.Pulsed() && (key == "reset-time" || key == "select-time") {
			return fmt.Errorf("%s runs its own rows, so it has no %s", p.Name, key)
		}
		if err := keys[key].UnmarshalText([]byte(values[key])); err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
	}
	if _, given := values["black-level"]; !given {
		t.BlackLevel = count(math.Ldexp(float64(t.BlackLevel), min(int(t.Bits), 16)-p.Sensor.Bits))
	}
	if err := next.resolve(); err != nil {
		return err
	}
	*p = next
	return nil
}

// span is a time, or a number of line times, as in "4 lines".
type span struct {
	time  time.Duration
	lines float64
}

func (s span) at(line time.Duration) time.Duration {
	return s.time + time.Duration(math.Round(s.lines*float64(line)))
}

func (s *span) UnmarshalText(value []byte) (err error) {
	*s = span{}
	number, inLines := strings.CutSuffix(strings.TrimSuffix(string(value), "s"), "line")
	if !inLines {
		s.time, err = units.ParseDuration(string(value))
	} else if s.lines, err = strconv.ParseFloat(strings.TrimSpace(number), 64); err != nil || !(s.lines >= 0 && s.lines < 1e9) {
		err = fmt.Errorf("%q is not a number of lines", value)
	}
	return err
}

// count and word let Override treat every key alike.
type (
	count int
	word  string
)

func (c *count) UnmarshalText(value []byte) error {
	n, err := strconv.ParseInt(string(value), 10, 32)
	if *c = count(n); err != nil {
		return fmt.Errorf("%q is not a whole number", value)
	}
	return nil
}

func (w *word) UnmarshalText(value []byte) error {
	*w = word(value)
	return nil
}
