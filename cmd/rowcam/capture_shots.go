package main

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"regexp"
	"strconv"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/internal/units"
)

// burstFlags describe the shots that a camera repeats.
type burstFlags struct {
	shotFlags
	Bracket string         `group:"Shot" placeholder:"1ms,4ms,…" help:"Exposures of successive frames, in place of --exposure."`
	Gain    float64        `group:"Shot" placeholder:"N" positive:"" help:"Analogue gain. Default: the least."`
	Region  region         `group:"Shot" placeholder:"WxH+X+Y" help:"The part of the sensor to read."`
	Bin     int            `group:"Shot" placeholder:"N" positive:"" help:"Average NxN pixels into one."`
	Focus   *focus         `group:"Shot" placeholder:"DIOPTRES|auto" help:"Focus distance as 1/metres, where 0 is infinity; auto sweeps the lens for the sharpest."`
	Flash   units.Duration `group:"Shot" placeholder:"1ms" positive:"" help:"Fire the flash for so long in each frame."`
	Curtain string         `group:"Shot" enum:"first,second" default:"first" placeholder:"first|second" needs:"flash" help:"Fire as the last row opens, or end as the first row closes."`
}

// region is a rectangle written as in X11's geometry.
type region image.Rectangle

var regionSyntax = regexp.MustCompile(`^(\d{1,6})[xX×](\d{1,6})\+(\d{1,6})\+(\d{1,6})$`)

func (r *region) UnmarshalText(text []byte) error {
	var n [5]int
	for i, digits := range regionSyntax.FindSubmatch(text) {
		n[i], _ = strconv.Atoi(string(digits)) // n[0], the whole match, is not used
	}
	if n[1] == 0 || n[2] == 0 {
		return fmt.Errorf("%q is not a region; write its size and its top left corner, as in 320x240+160+120", text)
	}
	*r = region(image.Rect(n[3], n[4], n[3]+n[1], n[4]+n[2]))
	return nil
}

// burst returns one shot, or one for each exposure of the bracket.
func (f *burstFlags) burst(cam *camera.Sensor) ([]camera.Shot, error) {
	info := cam.Info()
	base := camera.Shot{Exposure: max(info.MinExposure, info.LineTime), Gain: f.Gain, Region: image.Rectangle(f.Region), Bin: f.Bin}
	// Orders and tables are by row of the frame, which a region makes smaller than the sensor.
	settings, err := cam.Plan(base)
	if err != nil {
		return nil, err
	}
	flags := f.shotFlags
	switch {
	case f.Bracket != "" && f.Exposure != "":
		return nil, errors.New("give --exposure for the rows of one frame or --bracket for successive frames, not both")
	case f.Bracket == "" && f.Exposure == "":
		return nil, errors.New("give an exposure, such as --exposure 1ms or --bracket 1ms,4ms,16ms, or have it metered with --mode plain")
	case f.Bracket != "":
		if _, err := parseDurations(f.Bracket); err != nil {
			return nil, fmt.Errorf("--bracket: %w", err)
		}
		flags.Exposure = f.Bracket
	}
	coding, err := flags.shot(settings.Schedule.Sensor)
	if err != nil {
		return nil, err
	}
	base.Order, base.Align, base.FrameTime = coding.Order, coding.Align, coding.FrameTime
	if length := time.Duration(f.Flash); length != 0 && f.Curtain == "second" {
		base.Actions = []camera.Action{cam.Flash().SecondCurtain(length)}
	} else if length != 0 {
		base.Actions = []camera.Action{cam.Flash().FirstCurtain(length)}
	}

	var burst []camera.Shot
	if f.Bracket == "" && len(coding.Exposures) > 1 {
		base.Exposure, base.RowExposures = 0, coding.Exposures
		burst = append(burst, base)
	} else {
		for _, base.Exposure = range coding.Exposures {
			burst = append(burst, base)
		}
	}
	return burst, nil
}

// preview returns the burst's first schedule and its frame rate, and warns if the flash will leave some rows darker.
func (f *burstFlags) preview(con *console, cam *camera.Sensor, burst []camera.Shot) (first *addrgen.Schedule, fps float64, err error) {
	var total, lack time.Duration
	for _, shot := range burst {
		settings, err := cam.Plan(shot)
		if err != nil {
			return nil, 0, err
		}
		s := settings.Schedule
		first, total = cmp.Or(first, s), total+s.FrameTime()
		allOpen := camera.Action{From: camera.FirstClose}.Time(s) - camera.Action{From: camera.LastOpen}.Time(s)
		lack = max(lack, time.Duration(f.Flash)-allOpen)
	}
	if f.Flash != 0 && lack > 0 {
		con.warnf("the flash will not light all rows alike; expose %s longer", units.FormatDuration(lack))
	}
	return first, float64(len(burst)) / total.Seconds(), nil
}
