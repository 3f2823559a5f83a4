package boards

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/rowcam/rowcam/boards/internal/backend"
	"github.com/rowcam/rowcam/boards/internal/iio"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/internal/units"
)

// captureTable is a profile's [capture] table: where its pixels arrive, and how its controls behave.
// A profile without one can only be emulated.
type captureTable struct {
	// Device is a video node. Without it, the node is found from Receiver and Entity.
	Device string `toml:"device"`
	// Receiver is part of the name of the receiver's driver, and Entity of the sensor's in the media graph.
	Receiver string `toml:"receiver"`
	Entity   string `toml:"entity"`
	Overlay  string `toml:"overlay"` // of the device tree, which loads the sensor's driver
	// Adopt accepts the nearest size and raw format that the device has, where [sensor]'s would be demanded.
	Adopt bool `toml:"adopt"`
	Skip  int  `toml:"skip"` // frames that are bad after streaming starts
	// Corner is the column and row of the device's picture at which to crop out the frame.
	Corner *[2]int `toml:"corner"`

	Delays struct {
		Exposure  delay `toml:"exposure"`
		Gain      delay `toml:"gain"`
		FrameTime delay `toml:"frame-time"`
	} `toml:"delays"`
	Gain  gainTable   `toml:"gain"`
	Focus focusTable  `toml:"focus"`
	Gyro  gyroTable   `toml:"gyro"`
	Modes []modeTable `toml:"modes"`
}

// delay is a control's delay, or zero if it is not stated. As a struct, it gets to check TOML's integers.
type delay struct{ frames int }

func (d *delay) UnmarshalText(value []byte) error {
	const longest = 16
	n, _ := strconv.Atoi(string(value))
	if d.frames = n; n < 1 || n > longest {
		return fmt.Errorf("a control's delay is 1 to %d frames, not %s; rowcam doctor --delays measures them", longest, value)
	}
	return nil
}

// gainTable gives the analogue gain of code c as (m0·c + c0) / (m1·c + c1), the model of MIPI's Camera Command Set.
type gainTable struct {
	Min int     `toml:"min-code"`
	Max int     `toml:"max-code"`
	M0  float64 `toml:"m0"`
	C0  float64 `toml:"c0"`
	M1  float64 `toml:"m1"`
	C1  float64 `toml:"c1"`
}

func (g gainTable) gain(code int) float64 {
	return (g.M0*float64(code) + g.C0) / (g.M1*float64(code) + g.C1)
}

// code returns the code nearest to a gain, which must lie within the range.
func (g gainTable) code(gain float64) int {
	return min(max(int(math.Round((g.C0-g.C1*gain)/(g.M1*gain-g.M0))), g.Min), g.Max)
}

// focusTable describes a focus motor by its codes at infinity and at its near end.
type focusTable struct {
	InfinityCode int             `toml:"infinity-code"`
	NearCode     int             `toml:"near-code"`
	Near         camera.Dioptres `toml:"near-dioptres"`
	Travel       units.Duration  `toml:"travel"`
}

func (f focusTable) info() camera.LensInfo {
	return camera.LensInfo{Near: f.Near, Travel: time.Duration(f.Travel)}
}

// gyroTable names an Industrial I/O gyroscope.
type gyroTable struct {
	Name string `toml:"name"`
	// Axes holds the chip's axes that point right, down and forward in the picture, as in "-y x z".
	Axes string `toml:"axes"`
}

func (g gyroTable) axes() (iio.Axes, error) { return iio.ParseAxes(cmp.Or(g.Axes, "x y z")) }

// modeTable holds the keys of [sensor] that change with its size.
type modeTable struct {
	Size         units.Size `toml:"size"`
	LineTime     span       `toml:"line-time"`
	MinFrameTime span       `toml:"min-frame-time"`
	MinExposure  span       `toml:"min-exposure"`
	ExposureStep span       `toml:"exposure-step"`
}

// exists reports whether the table says where to find a real camera.
func (t *captureTable) exists() bool {
	return t.Device != "" || t.Receiver != "" || t.Entity != "" || t.Adopt
}

func (t *captureTable) validate() error {
	const longestSkip = 64
	g, f := t.Gain, t.Focus
	switch {
	case t.Corner != nil && min(t.Corner[0], t.Corner[1]) < 0:
		return errors.New("the corner is a column and a row, counted from 0")
	case t.Skip < 0 || t.Skip > longestSkip:
		return fmt.Errorf("skip is 0 to %d frames, not %d", longestSkip, t.Skip)
	case g != gainTable{} && !(g.Min < g.Max && 0 < g.gain(g.Min) && g.gain(g.Min) < g.gain(g.Max) && g.gain(g.Max) < 1e6 &&
		g.M0*g.C1 > g.M1*g.C0):
		return errors.New("the gain (m0*code + c0) / (m1*code + c1) must be positive, and rise from min-code to max-code")
	case f != focusTable{} && !(f.Near > 0 && f.Near < 1e4 && f.NearCode != f.InfinityCode && f.Travel >= 0):
		return errors.New("focus needs near-dioptres above 0, two different codes and no negative travel")
	case t.Gyro.Name == "" && t.Gyro.Axes != "":
		return errors.New("the gyro needs a name")
	}
	_, err := t.Gyro.axes()
	return err
}

// inMode returns the sensor's table with the keys that it leaves out taken from the mode of its size.
func (t *captureTable) inMode(name string, s sensorTable) (sensorTable, error) {
	var sizes []string
	for _, m := range t.Modes {
		if m.Size == s.Size {
			s.LineTime, s.MinFrameTime = cmp.Or(s.LineTime, m.LineTime), cmp.Or(s.MinFrameTime, m.MinFrameTime)
			s.MinExposure, s.ExposureStep = cmp.Or(s.MinExposure, m.MinExposure), cmp.Or(s.ExposureStep, m.ExposureStep)
			return s, nil
		}
		sizes = append(sizes, m.Size.String())
	}
	if len(sizes) > 0 && s.LineTime == (span{}) {
		return s, fmt.Errorf("%s has no %v mode; use %s, or give the line time of yours", name, s.Size, strings.Join(sizes, ", "))
	}
	return s, nil
}

// describe gives a sensor, real or emulated, the delays and the gains that the table states.
func (t *captureTable) describe(config *backend.Config) {
	config.Skip = t.Skip
	config.Delays = t.delays()
	if g := t.Gain; g != (gainTable{}) {
		config.MinGain, config.MaxGain = g.gain(g.Min), g.gain(g.Max)
		config.RoundGain = func(gain float64) float64 { return g.gain(g.code(gain)) }
	}
}

// delays takes a delay that is not stated to be 2, which most sensors have.
func (t *captureTable) delays() backend.Delays {
	d := t.Delays
	return backend.Delays{
		backend.FrameTime: cmp.Or(d.FrameTime.frames, 2), backend.Exposure: cmp.Or(d.Exposure.frames, 2), backend.Gain: cmp.Or(d.Gain.frames, 2),
	}
}
