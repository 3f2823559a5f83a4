package boards

import (
	"math"
	"strings"
	"testing"
	"time"
)

func TestGainCodes(t *testing.T) {
	for name, want := range map[string]struct {
		least, most float64
		codeOfTwo   int
	}{
		"pi4-imx219": {1, 10.667, 128}, "pi5-imx477": {1, 22.261, 512}, "pi5-imx708": {1.123, 16, 512}, "pi4-ov5647": {1, 63.938, 32},
	} {
		p, err := Load(name)
		if err != nil {
			t.Fatal(err)
		}
		g := p.file.Capture.Gain
		if math.Abs(g.gain(g.Min)-want.least) > 1e-3 || math.Abs(g.gain(g.Max)-want.most) > 1e-3 || g.code(2) != want.codeOfTwo {
			t.Errorf("%s: gains %g to %g, and 2 is code %d", name, g.gain(g.Min), g.gain(g.Max), g.code(2))
		}
		for code := g.Min; code <= g.Max; code++ {
			if got := g.code(g.gain(code)); got != code {
				t.Errorf("%s: code %d comes back as %d", name, code, got)
			}
		}
	}
}

func TestSizePicksTheMode(t *testing.T) {
	p, err := Load("pi5-imx708")
	if err != nil {
		t.Fatal(err)
	}
	const line = 26290 * time.Nanosecond
	err = p.Override(map[string]string{"size": "4608x2592"})
	if s := p.Sensor; err != nil || s.LineTime != line || s.MinExposure != 8*line || s.ExposureStep != line || s.MinFrameTime != 2650*line {
		t.Errorf("%+v, %v", s, err)
	}
}

func TestBadCaptureTables(t *testing.T) {
	for text, want := range map[string]string{
		"delays.gain = -1":                      "delay is 1 to 16",
		"skip = 1000":                           "skip is 0 to 64",
		"gain.max-code = 0":                     "rise from min-code",
		"gain.c1 = 100":                         "must be positive",
		"gain.c0 = nan":                         "must be positive",
		"focus.travel = '1s'":                   "near-dioptres",
		"gyro.axes = 'x y z'":                   "needs a name",
		"gyro = { name = 'a', axes = 'x x z' }": "once each",
	} {
		err := new(Profile).parse([]byte("version = 1\nbase = ['pi4-imx219']\n[capture]\n" + text))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
