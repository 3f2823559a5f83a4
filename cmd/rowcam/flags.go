package main

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/internal/sheet"
	"github.com/rowcam/rowcam/internal/units"
)

// boardFlags choose a profile and override its sensor. Commands embed them.
type boardFlags struct {
	Board      string `group:"Board" default:"emu" placeholder:"NAME|FILE" help:"A name from 'rowcam boards', or a profile in TOML. Default: emu."`
	Size       string `group:"Board" placeholder:"WxH" help:"Columns and rows."`
	Bits       string `group:"Board" placeholder:"N" help:"Bits per pixel; white is 2^N - 1."`
	BlackLevel string `group:"Board" placeholder:"N" help:"Count of a pixel in the dark."`
	Mosaic     string `group:"Board" placeholder:"NAME" help:"mono, rggb, bggr, grbg or gbrg."`
	Wiring     string `group:"Board" placeholder:"NAME" help:"rows, lattice[:a,b] or random[:SEED]."`
	LineTime   string `group:"Board" placeholder:"20us" help:"Time from one row's readout to the next."`
	ResetTime  string `group:"Board" placeholder:"2us" help:"Length of an RST pulse."`
	SelectTime string `group:"Board" placeholder:"15us" help:"Length of a SEL pulse."`
	Clock      string `group:"Board" placeholder:"50MHz" help:"The sequencer's clock."`
}

// overrides returns the flags that were given, by their keys in a profile.
func (f *boardFlags) overrides() map[string]string {
	given := map[string]string{
		"size": f.Size, "bits": f.Bits, "black-level": f.BlackLevel, "mosaic": f.Mosaic, "wiring": f.Wiring,
		"line-time": f.LineTime, "reset-time": f.ResetTime, "select-time": f.SelectTime, "clock": f.Clock,
	}
	maps.DeleteFunc(given, func(_, value string) bool { return value == "" })
	return given
}

func (f *boardFlags) profile() (*boards.Profile, error) {
	profile, err := boards.Load(f.Board)
	if err != nil {
		return nil, err
	}
	return profile, profile.Override(f.overrides())
}

// shotFlags describe a coding scheme. Commands embed them.
type shotFlags struct {
	Readout   string         `group:"Shot" default:"rolling" placeholder:"ORDER" help:"rolling (the default), interlaced:K, staggered:K, lattice, random[:SEED], FILE.csv (row,slot) or motion:FILE.csv (row,motion)."`
	Exposure  string         `group:"Shot" placeholder:"1ms[,…]" help:"A time, a list that repeats down the rows, or FILE.csv (row,exposure)."`
	Align     string         `group:"Shot" enum:"end,mid" default:"end" placeholder:"end|mid" help:"With mid, all rows share one mid-exposure time, and --exposure is the shortest."`
	FrameTime units.Duration `group:"Shot" placeholder:"33ms" help:"Time from frame to frame. Default: the shortest that moves no reset."`
}

func (f *shotFlags) shot(sensor addrgen.Sensor) (shot addrgen.Shot, err error) {
	shot.FrameTime = time.Duration(f.FrameTime)
	if f.Align == "mid" {
		shot.Align = addrgen.AlignMid
	}
	if shot.Order, err = f.order(sensor); err != nil {
		return shot, err
	}
	shot.Exposures, err = f.exposures(sensor)
	return shot, err
}

// schedule compiles the shot.
func (f *shotFlags) schedule(sensor addrgen.Sensor) (*addrgen.Schedule, error) {
	shot, err := f.shot(sensor)
	if err != nil {
		return nil, err
	}
	return addrgen.Compile(sensor, shot)
}

func (f *shotFlags) order(sensor addrgen.Sensor) (addrgen.Order, error) {
	if path, ok := strings.CutPrefix(f.Readout, "motion:"); ok && path != "" {
		motion, err := sheet.Motion(path, sensor.Height)
		return addrgen.ByMotion(motion, sensor.Mosaic), err
	}
	order, err := addrgen.ParseOrder(f.Readout, sensor)
	if err != nil && namesTable(f.Readout) {
		return sheet.Slots(f.Readout, sensor.Height)
	}
	return order, err
}

func (f *shotFlags) exposures(sensor addrgen.Sensor) ([]time.Duration, error) {
	if f.Exposure == "" {
		return nil, errors.New("give an exposure, such as --exposure 1ms or --exposure 1ms,2ms,8ms")
	}
	list, err := parseDurations(f.Exposure)
	if err == nil {
		return list, nil
	}
	if namesTable(f.Exposure) {
		return sheet.Exposures(f.Exposure, sensor.Height, sensor.CheckExposure)
	}
	return nil, fmt.Errorf("exposure %w", err)
}

// parseDurations reads a list such as "1ms,2ms,8ms".
func parseDurations(text string) ([]time.Duration, error) {
	var list []time.Duration
	for item := range strings.SplitSeq(text, ",") {
		d, err := units.ParseDuration(item)
		if err != nil {
			return nil, err
		}
		list = append(list, d)
	}
	return list, nil
}

// namesTable reports whether a flag's value is meant as a file.
func namesTable(value string) bool {
	_, err := os.Stat(value)
	return err == nil || slices.Contains([]string{".csv", ".tsv", ".txt"}, extension(value))
}

// extension returns the lower-case ending that picks a file's format.
func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }
