package boards

import (
	"bytes"
	"cmp"
	"embed"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/suggest"
	"github.com/rowcam/rowcam/internal/textfile"
)

const (
	profileVersion = 1
	maxProfileSize = 1 << 20
)

// builtIn holds a profile for each board, and in profiles/parts what several boards share.
//
//go:embed profiles
var builtIn embed.FS

// Profile describes a board: its sensor, and how to reach it.
type Profile struct {
	Name        string
	Description string
	Tested      string // how far the profile has been tried
	// Sensor is what shots for this board are compiled against. Override changes it.
	Sensor addrgen.Sensor
	FPGA   *FPGA // nil unless the board has a sequencer

	file profileFile
}

// profileFile is the stored form. Each table has a Go file of its own.
type profileFile struct {
	Version     int    `toml:"version"`
	Description string `toml:"description"`
	Tested      string `toml:"tested"`
	// Base names built-in profiles or parts whose keys this one starts from.
	Base []string `toml:"base"`

	Sensor    sensorTable    `toml:"sensor"`
	Capture   captureTable   `toml:"capture"`
	Link      linkTable      `toml:"link"`
	FPGA      fpgaTable      `toml:"fpga"`
	GPIO      gpioTable      `toml:"gpio"`
	Registers registersTable `toml:"registers"`
}

// Names lists the built-in profiles.
func Names() []string {
	names, _ := fs.Glob(builtIn, "profiles/*.toml")
	for i, name := range names {
		names[i] = strings.TrimSuffix(path.Base(name), ".toml")
	}
	return names
}

// Load returns the built-in profile of that name, or reads one from a path that
// ends in .toml or has a folder in it.
func Load(nameOrPath string) (*Profile, error) {
	p := &Profile{Name: strings.ToLower(nameOrPath)}
	text, err := builtIn.ReadFile("profiles/" + p.Name + ".toml")
	if base := filepath.Base(nameOrPath); base != nameOrPath && nameOrPath != "" || strings.HasSuffix(p.Name, ".toml") {
		p.Name = strings.TrimSuffix(base, filepath.Ext(base))
		if text, err = textfile.Read(nameOrPath, maxProfileSize); err != nil {
			return nil, err
		}
	} else if err != nil {
		return nil, fmt.Errorf("unknown board %q; %s", nameOrPath, suggest.Hint(nameOrPath, Names()))
	}
	if err := p.parse(text); err != nil {
		return nil, fmt.Errorf("%s: %w", nameOrPath, err)
	}
	return p, nil
}

func (p *Profile) parse(text []byte) error {
	if err := p.file.decode(text); err != nil {
		return err
	}
	p.Description, p.Tested = p.file.Description, p.file.Tested
	return p.resolve()
}

// resolve checks the tables against each other, and derives the sensor from them.
func (p *Profile) resolve() (err error) {
	if err := p.file.Capture.validate(); err != nil {
		return err
	}
	table, err := p.file.Capture.inMode(p.Name, p.file.Sensor)
	if err != nil {
		return err
	}
	if p.Sensor, err = table.sensor(p.Name); err != nil {
		return err
	}
	if p.FPGA, err = p.file.FPGA.fpga(p.Sensor); err != nil {
		return err
	}
	if p.file.Link.SPI != "" {
		_, err = p.file.Link.speed(p.Sensor.Clock)
	}
	return cmp.Or(err, p.file.GPIO.validate(p.Sensor), p.file.Registers.validate(p.Sensor))
}

// decode lays a file's keys over those of its bases.
func (f *profileFile) decode(text []byte) error {
	var head struct {
		Version int
		Base    []string
	}
	if err := toml.Unmarshal(text, &head); err != nil {
		return explainTOML(err, text)
	}
	if head.Version < 1 {
		return fmt.Errorf("a profile starts with the line: version = %d", profileVersion)
	}
	if head.Version > profileVersion {
		return fmt.Errorf("profile version %d is newer than this rowcam, which reads up to %d; upgrade it", head.Version, profileVersion)
	}
	for _, name := range head.Base {
		base, err := builtIn.ReadFile("profiles/" + name + ".toml")
		if err != nil {
			return fmt.Errorf("unknown base %q; %s", name, suggest.Hint(name, Names()))
		}
		if err := f.decode(base); err != nil {
			return fmt.Errorf("base %s: %w", name, err)
		}
	}
	f.Description, f.Tested = "", "" // what was tried of a base says nothing of this board
	return decodeStrictly(text, f)
}

func decodeStrictly(text []byte, into any) error {
	return explainTOML(toml.NewDecoder(bytes.NewReader(text)).DisallowUnknownFields().Decode(into), text)
}
