package boards

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
)

// Every later release must open this file.
const storedProfile = "testdata/profile-v1.toml"

// loadEdited loads the stored profile with some of its text replaced.
func loadEdited(t *testing.T, oldNew ...string) (*Profile, error) {
	text, err := os.ReadFile(storedProfile)
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "mine.toml")
	if err := os.WriteFile(path, []byte(strings.NewReplacer(oldNew...).Replace(string(text))), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path)
}

func TestStoredProfileOpensAsWindowsSavesIt(t *testing.T) {
	p, err := loadEdited(t, "version", "\ufeffversion", "\n", "\r\n")
	if err != nil {
		t.Fatal(err)
	}
	s := p.Sensor
	if s.Name != "mine" || s.Control != addrgen.SharedBus || s.Height != 512 || s.BlackLevel != 64 || s.Clock != 50e6 ||
		s.SelectTime != 30*time.Microsecond || s.MinExposure != 80*time.Microsecond || p.Tested != "" {
		t.Errorf("read %+v", p)
	}
}

func TestEveryBuiltInProfileTakesAPlainShot(t *testing.T) {
	for _, name := range Names() {
		p, err := Load(name)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := addrgen.Compile(p.Sensor, addrgen.Shot{Exposures: []time.Duration{time.Millisecond}}); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		if p.Description == "" || p.Tested == "" {
			t.Errorf("%s does not say what it is and how far it was tested", name)
		}
	}
}

func TestBadProfilesAreRefusedWithTheCause(t *testing.T) {
	for _, c := range [][3]string{
		{"line-time", "line_time", `line 12: unknown key "sensor.line_time"; did you mean "line-time"?`},
		{"description", "mosaic", "it belongs in another table"},
		{"version = 1", "version = 9", "newer than this rowcam"},
		{"version = 1", "", "version = 1"},
		{`"emu"`, `"emo"`, `did you mean "emu"?`},
		{`"40us"`, `"40"`, "no unit"},
		{`"40us"`, `40`, "no unit"},
		{`"mono"`, `"cmyk"`, `line 11: unknown mosaic`},
		{`"mono"`, `9`, `mosaic`},
		{`["emu"]`, `"emu"`, "takes a list in [ ], not a TOML string"},
		{"version = 1", `version = "1"`, "takes a whole number"},
		{`"mono"`, `["mono"]`, "line 11: this key takes text in quotes, not a TOML array"},
		{`"mono"`, `“mono”`, "line 11: unexpected character '“'"},
		{`"40us"`, `"4 lines"`, `needs a line-time, such as "20us"`},
		{"[sensor]", "link = { spi = 'spidev', speed = '40MHz' }\n[sensor]", "more than the 6.25MHz"},
		{"[sensor]", "capture.delays.gain = 0\n[sensor]", "delay is 1 to 16 frames, not 0"},
		{"[sensor]", "capture.corner = [-1, 0]\n[sensor]", "counted from 0"},
		{"bits = 10", "bits = 6", "8 to 16 bits"},
		{"mosaic", `wiring = "random"` + "\nmosaic", "wired in rows"},
	} {
		if _, err := loadEdited(t, c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) || !strings.Contains(err.Error(), "mine.toml") {
			t.Errorf("with %s: got %v, want %q", c[1], err, c[2])
		}
	}
}

func TestOverridesCarryWhatDependsOnThem(t *testing.T) {
	p, err := Load("emu")
	if err != nil {
		t.Fatal(err)
	}
	if err := p.Override(map[string]string{"bits": "8", "line-time": "10us"}); err != nil {
		t.Fatal(err)
	}
	if s := p.Sensor; s.BlackLevel != 16 || s.SelectTime != 7500*time.Nanosecond {
		t.Errorf("black level %d, select time %v", s.BlackLevel, s.SelectTime)
	}
	before := p.Sensor
	if err := p.Override(map[string]string{"bits": "10", "line-time": "1us"}); err == nil || p.Sensor != before {
		t.Errorf("an impossible line time gave %v and left %+v", err, p.Sensor)
	}
}

func FuzzProfile(f *testing.F) {
	for _, path := range []string{storedProfile, "profiles/emu.toml", "profiles/pi5-imx477.toml"} {
		text, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		if p := new(Profile); p.parse(text) == nil {
			if err := p.Sensor.Validate(); err != nil {
				t.Errorf("loaded an invalid sensor: %v", err)
			}
		}
	})
}
