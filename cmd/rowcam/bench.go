package main

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/internal/suggest"
	"github.com/rowcam/rowcam/internal/units"
)

type benchCmd struct {
	Paths  []string       `arg:"" optional:"" name:"path" help:"What to time. Default: all."`
	Size   string         `default:"1920x1080" placeholder:"WxH" help:"Columns and rows. Default: 1920x1080."`
	Time   units.Duration `placeholder:"1s" xor:"length" positive:"" help:"How long to run each path, for one frame at least. Default: 1s."`
	Frames uint           `placeholder:"N" xor:"length" positive:"" help:"Run this many frames instead."`
	JSON   bool           `help:"Report for scripts."`
}

func (*benchCmd) Help() string {
	var help strings.Builder
	help.WriteString("Times each path in memory, on a generated scene. GOMAXPROCS limits the cores.\n\nPaths:\n")
	for _, p := range benchPaths {
		fmt.Fprintf(&help, "  %-18s %s\n", p.name, p.about)
	}
	return help.String() + `
Examples:
    rowcam bench
    GOMAXPROCS=1 rowcam bench hdr-live-bayer --size 4056x3040`
}

type benchReport struct {
	Platform string        `json:"platform"`
	Kernels  string        `json:"kernels"`
	Cores    int           `json:"cores"`
	Results  []benchResult `json:"results"`
}

type benchResult struct {
	Path            string  `json:"path"`
	Width           int     `json:"width"`
	Height          int     `json:"height"`
	Frames          uint    `json:"frames"`
	FramesPerSecond float64 `json:"frames_per_second"`
	NsPerPixel      float64 `json:"ns_per_pixel"`
}

func (c *benchCmd) Run(con *console) error {
	paths, err := c.paths()
	if err != nil {
		return err
	}
	profile, err := boards.Load("emu")
	if err != nil {
		return err
	}
	if err := profile.Override(map[string]string{"size": c.Size}); err != nil {
		return err
	}
	report := benchReport{Platform: runtime.GOOS + "/" + runtime.GOARCH, Kernels: kernel.InstructionSet(), Cores: parallel.Workers()}
	if !c.JSON {
		con.printf("%s, kernels in %s, cores: %d\n\n%-18s %10s %10s %10s\n",
			report.Platform, report.Kernels, report.Cores, "path", "size", "frames/s", "ns/pixel")
	}
	for _, path := range paths {
		r, err := c.measure(path, profile.Sensor)
		if err != nil {
			return fmt.Errorf("%s: %w", path.name, err)
		}
		report.Results = append(report.Results, r)
		if !c.JSON {
			con.printf("%-18s %10s %10.2f %10.2f\n", r.Path, fmt.Sprintf("%dx%d", r.Width, r.Height), r.FramesPerSecond, r.NsPerPixel)
		}
	}
	if c.JSON {
		return con.json(report)
	}
	return nil
}

func benchNames() (names []string) {
	for _, p := range benchPaths {
		names = append(names, p.name)
	}
	return names
}

func (c *benchCmd) paths() ([]benchPath, error) {
	if len(c.Paths) == 0 {
		return benchPaths, nil
	}
	names := benchNames()
	var chosen []benchPath
	for _, name := range c.Paths {
		i := slices.Index(names, name)
		if i < 0 {
			return nil, fmt.Errorf("unknown path %q; %s", name, suggest.Hint(name, names))
		}
		chosen = append(chosen, benchPaths[i])
	}
	return chosen, nil
}

func (c *benchCmd) measure(path benchPath, sensor addrgen.Sensor) (benchResult, error) {
	frame, err := path.prepare(&sensor)
	if err != nil {
		return benchResult{}, err
	}
	runtime.GC() // of the path before, so that its memory is free for this one
	r := benchResult{Path: path.name, Width: sensor.Width, Height: sensor.Height}
	start, elapsed := time.Now(), time.Duration(0)
	for r.Frames < max(c.Frames, 1) || c.Frames == 0 && elapsed < cmp.Or(time.Duration(c.Time), time.Second) {
		if err := frame(); err != nil {
			return r, err
		}
		r.Frames, elapsed = r.Frames+1, max(time.Since(start), 1)
	}
	r.FramesPerSecond = float64(r.Frames) / elapsed.Seconds()
	r.NsPerPixel = 1e9 / r.FramesPerSecond / float64(r.Width*r.Height)
	return r, nil
}
