// Package units reads and writes times, frequencies and sizes as people type them.
package units

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

var (
	timeUnits = map[string]float64{
		"ns": 1, "us": 1e3, "µs": 1e3, "μs": 1e3, "usec": 1e3, "ms": 1e6, "msec": 1e6,
		"s": 1e9, "sec": 1e9, "second": 1e9, "seconds": 1e9, "min": 60e9,
	}
	frequencyUnits = map[string]float64{"hz": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
)

// split cuts text into a finite number and the lower-case unit after it.
func split(text string) (value float64, unit string, ok bool) {
	text = strings.TrimSpace(text)
	end := strings.LastIndexAny(text, "0123456789") + 1
	value, err := strconv.ParseFloat(text[:end], 64)
	return value, strings.ToLower(strings.TrimSpace(text[end:])), err == nil
}

// ParseDuration reads a time such as "1.5ms", "20 µs" or "1/250".
func ParseDuration(text string) (time.Duration, error) {
	top, bottom, fraction := strings.Cut(text, "/")
	value, unit, ok := split(top)
	if fraction && ok && unit == "" {
		var divisor float64
		divisor, unit, ok = split(bottom)
		value /= divisor
		if unit == "" {
			unit = "s"
		}
	} else if fraction {
		ok = false
	}
	scale, known := timeUnits[unit]
	switch {
	case ok && unit == "" && value == 0:
		return 0, nil
	case ok && unit == "":
		return 0, fmt.Errorf("%q has no unit; add ns, us, ms or s", text)
	case !ok || !known:
		return 0, fmt.Errorf("%q is not a time such as 500us, 2ms or 1/250", text)
	case !(math.Abs(value*scale) < 1e18):
		return 0, fmt.Errorf("%q is too long a time", text)
	}
	return time.Duration(math.Round(value * scale)), nil
}

// FormatDuration writes d exactly, in ASCII, in a form that ParseDuration reads.
func FormatDuration(d time.Duration) string {
	if d.Abs() >= time.Minute {
		return strconv.FormatFloat(d.Seconds(), 'f', -1, 64) + "s"
	}
	return strings.Replace(d.String(), "µ", "u", 1)
}

// ParseFrequency reads a positive frequency such as "50MHz", in hertz.
func ParseFrequency(text string) (float64, error) {
	value, unit, ok := split(text)
	scale, known := frequencyUnits[unit]
	if !ok || !known || value <= 0 || math.IsInf(value*scale, 0) {
		return 0, fmt.Errorf("%q is not a frequency such as 1kHz or 50MHz", text)
	}
	return value * scale, nil
}

// FormatFrequency writes hertz in a form that ParseFrequency reads.
func FormatFrequency(hertz float64) string {
	scale, unit := 1.0, "Hz"
	for _, larger := range []string{"kHz", "MHz", "GHz"} {
		if hertz >= scale*1e3 {
			scale, unit = scale*1e3, larger
		}
	}
	return strconv.FormatFloat(hertz/scale, 'f', -1, 64) + unit
}

// Duration is a time.Duration that flags, TOML and JSON hold as text with a unit.
type Duration time.Duration

func (d Duration) String() string { return FormatDuration(time.Duration(d)) }

// MarshalText calls FormatDuration.
func (d Duration) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText calls ParseDuration.
func (d *Duration) UnmarshalText(text []byte) error {
	parsed, err := ParseDuration(string(text))
	*d = Duration(parsed)
	return err
}

// Size is a width and a height, written as in "1920x1080".
type Size struct{ Width, Height int }

func (s Size) String() string { return fmt.Sprintf("%dx%d", s.Width, s.Height) }

// MarshalText writes the size as in "1920x1080".
func (s Size) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads a size such as "1920x1080" or "1920×1080".
func (s *Size) UnmarshalText(text []byte) error {
	w, h, _ := strings.Cut(strings.NewReplacer("×", "x", "X", "x", " ", "").Replace(string(text)), "x")
	width, errW := strconv.Atoi(w)
	height, errH := strconv.Atoi(h)
	if errW != nil || errH != nil || width < 1 || height < 1 {
		return fmt.Errorf("%q is not a size in columns and rows, such as 1920x1080", text)
	}
	*s = Size{width, height}
	return nil
}
