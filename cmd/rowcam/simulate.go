package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/internal/units"
	"github.com/rowcam/rowcam/raster"
)

type simulateCmd struct {
	Scene    string `arg:"" help:"A picture, a clip, or 'studio' for a generated scene. It is scaled to cover the sensor."`
	Schedule string `required:"" placeholder:"FILE" help:"The schedule, from rowcam compile."`
	Output   string `short:"o" required:"" placeholder:"FILE" help:"Raw frames: .pgm, .dng or .y4m. A name with %02d numbers them."`
	Count    int    `default:"1" placeholder:"N" help:"Number of frames."`

	FPS     float64         `group:"Scene" name:"fps" placeholder:"N" positive:"" help:"Put the clip's frame i at time i/N. Default: its own rate."`
	Linear  bool            `group:"Scene" help:"Integer values are light, not sRGB."`
	Speed   float64         `group:"Scene" default:"1" placeholder:"K" help:"Make the scene move K times as fast; 0 freezes it."`
	Shake   shift           `group:"Scene" placeholder:"DX,DY" help:"Camera shake, in pixels per shortest exposure."`
	Strobe  frequency       `group:"Scene" placeholder:"1kHz" help:"Light the scene with a lamp that blinks, on for half of each cycle."`
	Ambient float64         `group:"Scene" placeholder:"0.1" needs:"strobe" help:"The share of the light that is left while that lamp is off."`
	Truth   string          `group:"Scene" placeholder:"FILE" help:"Also write what a perfect global shutter sees, on the decoders' scale."`
	TruthAt *units.Duration `group:"Scene" placeholder:"5ms" needs:"truth" help:"When in each frame. Default: the middle of the shortest exposures' readout."`

	FullWellAt units.Duration `group:"Pixels" placeholder:"1ms" positive:"" help:"The exposure in which the scene's 1.0 reaches white. Default: the shortest."`
	Gain       float64        `group:"Pixels" default:"1" placeholder:"K" positive:"" help:"Analogue gain."`
	Noise      string         `group:"Pixels" enum:"sensor,none" default:"sensor" placeholder:"sensor|none" help:"Photon and read noise, or none."`
	FullWell   float64        `group:"Pixels" placeholder:"N" positive:"" needs:"noise=sensor" help:"Electrons in a full well. Default: 10000."`
	ReadNoise  *float64       `group:"Pixels" placeholder:"N" needs:"noise=sensor" help:"Read noise in electrons. Default: 4."`
	Seed       uint64         `group:"Pixels" placeholder:"N" help:"Chooses the noise."`
}

// shift is a flag's pair of pixel distances, as in "1,-0.5".
type shift struct{ dx, dy float64 }

func (s *shift) UnmarshalText(text []byte) error {
	if _, err := fmt.Sscanf(string(text)+"\n", "%g,%g\n", &s.dx, &s.dy); err != nil || !(math.Hypot(s.dx, s.dy) <= 1e4) {
		return fmt.Errorf("%q is not two numbers of pixels, up to 10000, such as 1,-0.5", text)
	}
	return nil
}

func (*simulateCmd) Help() string {
	return `Examples:
    rowcam compile --readout staggered:3 --exposure 1ms,2ms,8ms -o shot.json
    rowcam simulate studio --schedule shot.json --shake 1,0.5 -o raw.pgm --truth truth.png
    rowcam simulate clip.y4m --fps 1000 --schedule shot.json --count 5 -o raw-%02d.pgm`
}

func (c *simulateCmd) Run(con *console) error {
	s, err := addrgen.ReadSchedule(c.Schedule)
	if err != nil {
		return err
	}
	raws, err := createOutput(c.Output, 1/s.FrameTime().Seconds())
	if err != nil {
		return err
	}
	defer raws.Abort()
	if !raws.HoldsCounts() {
		return fmt.Errorf("%s cannot hold a raw frame; use .pgm, .dng or .y4m", c.Output)
	}
	var truths *output
	if c.Truth != "" {
		if truths, err = createOutput(c.Truth, 1/s.FrameTime().Seconds()); err != nil {
			return err
		}
		defer truths.Abort()
	}
	if c.Count > 1 && (!raws.HoldsMany() || truths != nil && !truths.HoldsMany()) {
		return fmt.Errorf("%d frames need outputs that are .y4m or numbered, such as raw-%%02d.pgm", c.Count)
	}
	light, err := c.openScene(s)
	if err != nil {
		return err
	}

	progress, frame := con.progress("simulating"), 0
	for raw, err := range emu.SimulateFrames(s, light, c.pixels(), c.Count) {
		if _, violated := errors.AsType[*emu.Violation](err); violated {
			return failure{err}
		} else if err != nil {
			return err
		}
		if frame == 0 {
			c.warnOfClipping(con, s, raw)
		}
		if err := raws.WriteRaw(raw); err != nil {
			return err
		}
		if truths != nil {
			if err := truths.write(c.truth(s, light, frame)); err != nil {
				return err
			}
		}
		frame++
		progress(float64(frame) / float64(c.Count))
	}
	if truths != nil {
		if err := truths.Commit(); err != nil {
			return err
		}
	}
	return raws.Commit()
}

// warnOfClipping tells of highlights that no decoder can bring back, unless the user has chosen the light.
func (c *simulateCmd) warnOfClipping(con *console, s *addrgen.Schedule, raw *raster.Raw) {
	shortest, _ := s.ExposureRange()
	var seen, clipped int
	for i, line := range s.Sensor.Wiring.Lines(raw.Width, raw.Height) {
		if s.Exposure(int(line)) <= shortest+shortest/4 {
			if seen++; int(raw.Pix[i]) >= raw.White() {
				clipped++
			}
		}
	}
	if percent := 100 * clipped / seen; percent >= 5 && c.FullWellAt == 0 {
		con.warnf("%d%% of the scene clips even in the shortest exposure; to let in less light, try --full-well-at %s", percent, units.FormatDuration(8*shortest.Round(time.Microsecond)))
	}
}

func (c *simulateCmd) openScene(s *addrgen.Schedule) (emu.Scene, error) {
	if !(c.Speed >= 0 && c.Speed <= 1e4) {
		return nil, fmt.Errorf("--speed %v is not between 0 and 10000", c.Speed)
	}
	if !(c.Ambient >= 0 && c.Ambient <= 1) || c.Strobe > 1e8 {
		return nil, errors.New("--ambient is a share from 0 to 1, and --strobe is at most 100MHz")
	}
	if c.Scene == "studio" && !isInput(c.Scene) && (c.FPS != 0 || c.Linear) {
		return nil, errors.New("--fps and --linear describe a file; to change the studio's pace, use --speed")
	}
	// A frame lasts up to two periods.
	until := float64(c.Count+1)*float64(s.FrameTime()) + float64(c.truthAt(s).Abs())
	opt := scene.Options{Linear: c.Linear, FPS: c.FPS, Until: 1 + time.Duration(min(until*c.Speed, 1e18))}
	light, err := scene.Open(c.Scene, s.Sensor.Width, s.Sensor.Height, opt)
	if err != nil {
		return nil, err
	}
	light = scene.Speed(light, c.Speed)
	if c.Shake != (shift{}) {
		shortest, _ := s.ExposureRange()
		light = scene.Drift(light, c.Shake.dx, c.Shake.dy, shortest)
	}
	if c.Strobe != 0 {
		light = scene.Strobe(light, float64(c.Strobe), c.Ambient)
	}
	return light, nil
}

func (c *simulateCmd) pixels() emu.Pixels {
	p := emu.TypicalPixels()
	p.FullWellAt, p.Gain, p.Seed, p.FullWell = time.Duration(c.FullWellAt), c.Gain, c.Seed, cmp.Or(c.FullWell, p.FullWell)
	if c.ReadNoise != nil {
		p.ReadNoise = *c.ReadNoise
	}
	if c.Noise == "none" {
		p.FullWell = 0
	}
	return p
}

func (c *simulateCmd) truthAt(s *addrgen.Schedule) time.Duration {
	if c.TruthAt != nil {
		return time.Duration(*c.TruthAt)
	}
	return scene.Midway(s)
}

// truth returns a frame's truth, with 1.0 at full scale in the shortest exposure.
func (c *simulateCmd) truth(s *addrgen.Schedule, light emu.Scene, frame int) *raster.Image {
	truth := emu.Truth(light, s.Sensor, time.Duration(frame)*s.FrameTime()+c.truthAt(s))
	shortest, _ := s.ExposureRange()
	scale := cmp.Or(c.Gain, 1) * float64(shortest) / float64(cmp.Or(time.Duration(c.FullWellAt), shortest))
	kernel.Scale(truth.Pix, truth.Pix, float32(scale), 0)
	return truth
}
