package units_test

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/rowcam/rowcam/internal/units"
)

func TestParseDuration(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"1ms": 1e6, " 20 µs ": 20e3, "20μs": 20e3, "18.904US": 18904, "4 sec": 4e9, "1/250": 4e6, "1/250 s": 4e6, "1e3us": 1e6, "0": 0, "-1ms": -1e6,
	} {
		if got, err := units.ParseDuration(text); got != want || err != nil {
			t.Errorf("%q: got %v, %v; want %v", text, got, err, want)
		}
	}
	for text, cause := range map[string]string{"5": "no unit", "": "not a time", "fast": "not a time", "1ms/2": "not a time", "1/0": "too long", "1e30s": "too long"} {
		if _, err := units.ParseDuration(text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want %q", text, err, cause)
		}
	}
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		d := time.Duration(rng.Int64N(1 << (1 + rng.IntN(46))))
		if got, err := units.ParseDuration(units.FormatDuration(d)); got != d || err != nil {
			t.Fatalf("%d ns reads back as %d, %v", d, got, err)
		}
		hertz := 1 + rng.Int64N(1<<rng.IntN(30))
		if got, err := units.ParseFrequency(units.FormatFrequency(float64(hertz))); int64(got+0.5) != hertz || err != nil {
			t.Fatalf("%d Hz reads back as %v, %v", hertz, got, err)
		}
	}
}

func FuzzUnits(f *testing.F) {
	for _, seed := range []string{"1.5ms", "1/250", "50MHz", "640x480"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if d, err := units.ParseDuration(text); err == nil && d.Abs() > 1e18 {
			t.Errorf("%q is %v", text, d)
		}
		if hertz, err := units.ParseFrequency(text); err == nil && !(hertz > 0) {
			t.Errorf("%q is %v Hz", text, hertz)
		}
		if size := new(units.Size); size.UnmarshalText([]byte(text)) == nil && min(size.Width, size.Height) < 1 {
			t.Errorf("%q is %v", text, size)
		}
	})
}
