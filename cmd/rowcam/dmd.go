package main

import (
	"fmt"
	"image"
	"path/filepath"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/dmd"
	"github.com/rowcam/rowcam/internal/units"
	"github.com/rowcam/rowcam/raster"
)

type dmdCmd struct {
	Export dmdExportCmd `cmd:"" help:"Write a schedule's scan lines as 1-bit patterns, with their timing."`
	Decode dmdDecodeCmd `cmd:"" help:"Recover a video from a photograph taken through the patterns."`
}

func (*dmdCmd) Help() string {
	return `Example:
    rowcam dmd export --schedule shot.json -o patterns`
}

type dmdExportCmd struct {
	Schedule   string     `required:"" placeholder:"FILE" help:"The schedule, from rowcam compile."`
	SuperPixel int        `default:"4" placeholder:"N" help:"Mirrors along each side of a pixel. Default: 4."`
	Mirrors    units.Size `placeholder:"WxH" help:"The device's size; the patterns lie in its middle. Default: just large enough."`
	Format     string     `enum:"png,bmp" default:"png" placeholder:"png|bmp" help:"Format of the patterns."`
	Output     string     `short:"o" required:"" placeholder:"FOLDER" help:"Where to put the patterns and timing.csv."`
	JSON       bool       `help:"Print the report as JSON."`
}

func (*dmdExportCmd) Help() string {
	return `No chip has shuffled wiring, but a digital micromirror device (DMD) in front of a
global-shutter camera can act as one. Play the patterns once during one exposure.

Example, the experiment of Vera et al. 2022:

    rowcam compile --size 256x256 --mosaic mono --wiring lattice:39,7 --line-time 203us --exposure 203us -o shot.json
    rowcam dmd export --schedule shot.json --mirrors 1920x1080 -o patterns`
}

func (c *dmdExportCmd) Run(con *console) error {
	schedule, err := addrgen.ReadSchedule(c.Schedule)
	if err != nil {
		return err
	}
	sequence, err := dmd.NewSequence(schedule, c.SuperPixel, image.Pt(c.Mirrors.Width, c.Mirrors.Height))
	if err != nil {
		return fmt.Errorf("%s: %w", c.Schedule, err)
	}
	if err := makeFolder(c.Output); err != nil {
		return err
	}
	if err := sequence.Export(c.Output, c.Format, con.progress("drawing")); err != nil {
		return err
	}
	area, length := sequence.Area, sequence.Patterns[len(sequence.Patterns)-1].End
	briefest := length
	for _, p := range sequence.Patterns {
		briefest = min(briefest, p.End-p.Start)
	}
	if c.JSON {
		return con.json(map[string]any{
			"patterns": len(sequence.Patterns), "briefest_ns": briefest, "exposure_ns": length,
			"left": area.Min.X, "top": area.Min.Y, "width": area.Dx(), "height": area.Dy(),
		})
	}
	con.printf("patterns  %d, listed in %s\n", len(sequence.Patterns), filepath.Join(c.Output, dmd.TimingFile))
	con.printf("mirrors   %dx%d, from column %d and row %d\n", area.Dx(), area.Dy(), area.Min.X, area.Min.Y)
	con.printf("briefest  %s\n", units.FormatDuration(briefest))
	con.printf("expose    %s, from the start of the first pattern\n", units.FormatDuration(length))
	return nil
}

type dmdDecodeCmd struct {
	Photograph string       `arg:"" help:"One exposure of the camera, during which all the patterns played."`
	Schedule   string       `required:"" placeholder:"FILE" help:"The schedule that the patterns were made from."`
	Corners    *dmd.Corners `placeholder:"X,Y,…" help:"Where the patterns' top left, top right, bottom right and bottom left corners lie in the photograph. Default: at its own."`
	Dark       string       `placeholder:"FILE" help:"A photograph with every mirror off, to take away stray light and the black level."`
	White      string       `placeholder:"FILE" help:"A photograph of an even, still scene through the patterns, to even out the optics."`
	Linear     bool         `help:"Integer values are light, not sRGB, as from most laboratory cameras."`
	videoFlags
}

func (*dmdDecodeCmd) Help() string {
	return `Reads each super-pixel from the photograph, which may show the patterns turned,
mirrored or in perspective, and decodes them as 'rowcam decode video' does.

Example:

    rowcam dmd decode photo.tiff --schedule shot.json --linear --dark dark.tiff --white white.tiff -o video.gif
    rowcam dmd decode photo.png --schedule shot.json --corners 448,88,1472,88,1472,1112,448,1112 -o video.gif`
}

func (c *dmdDecodeCmd) Run(con *console) error {
	schedule, err := addrgen.ReadSchedule(c.Schedule)
	if err != nil {
		return err
	}
	photograph, bench, err := c.read()
	if err != nil {
		return err
	}
	out, err := createOutput(c.Output, 0)
	if err != nil {
		return err
	}
	defer out.Abort()
	if err := c.checkOutput(out); err != nil {
		return err
	}
	frames, err := bench.Decode(photograph, schedule, c.Frames, c.options(con.progress("decoding")))
	if err != nil {
		return fmt.Errorf("%s: %w", c.Photograph, err)
	}
	for _, frame := range frames {
		if err := out.write(frame); err != nil {
			return err
		}
	}
	return out.Commit()
}

func (c *dmdDecodeCmd) read() (photograph *raster.Image, bench dmd.Bench, err error) {
	opt := raster.ReadOptions{Linear: c.Linear}
	bench.Corners = c.Corners
	photograph, err = raster.ReadImage(c.Photograph, opt)
	if err == nil && c.Dark != "" {
		bench.Dark, err = raster.ReadImage(c.Dark, opt)
	}
	if err == nil && c.White != "" {
		bench.White, err = raster.ReadImage(c.White, opt)
	}
	return photograph, bench, err
}
