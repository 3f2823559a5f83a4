package addrgen

import (
	"time"

	"github.com/rowcam/rowcam/internal/units"
)

// Ticks counts cycles of the sequencer's clock.
type Ticks int64

// Hertz is a clock's frequency, of at most 1 GHz.
type Hertz int64

const second = int64(time.Second)

// Ticks returns the whole number of ticks nearest to d.
func (h Hertz) Ticks(d time.Duration) Ticks { return Ticks(rescale(int64(d), int64(h), second)) }

// Duration returns the length of t ticks, to the nearest nanosecond. Without a clock it is 0.
func (h Hertz) Duration(t Ticks) time.Duration {
	if h <= 0 {
		return 0
	}
	return time.Duration(rescale(int64(t), second, int64(h)))
}

// atLeast returns the fewest ticks that last d or longer.
func (h Hertz) atLeast(d time.Duration) Ticks {
	t := h.Ticks(d)
	if h.Duration(t) < d {
		t++
	}
	return t
}

// rescale returns v·num/den rounded, without overflow for num and den up to 10⁹.
func rescale(v, num, den int64) int64 {
	if v < 0 {
		return -rescale(max(-v, 0), num, den)
	}
	return v/den*num + (v%den*num+den/2)/den
}

func (h Hertz) String() string { return units.FormatFrequency(float64(h)) }

// MarshalText writes the frequency with its unit, as in "50MHz".
func (h Hertz) MarshalText() ([]byte, error) { return []byte(h.String()), nil }

// UnmarshalText reads a frequency with its unit, as in "50MHz".
func (h *Hertz) UnmarshalText(text []byte) error {
	f, err := units.ParseFrequency(string(text))
	*h = Hertz(min(f, 1e18) + 0.5)
	return err
}
