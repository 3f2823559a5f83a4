package main

import (
	"cmp"
	"errors"
	"io"

	"github.com/rowcam/rowcam/internal/units"
	"github.com/rowcam/rowcam/raster"
)

type convertCmd struct {
	Input  string  `arg:"" help:"A picture, a raw frame, a Y4M clip, numbered files (in-%02d.png), or - for standard input."`
	Output string  `short:"o" required:"" placeholder:"FILE" help:"The extension picks the format; %02d numbers the frames; - is Y4M on standard output."`
	Linear bool    `help:"Integers are light, not sRGB: they are only divided by their maximum, and written without a curve."`
	Tone   bool    `help:"Tone-map for looking at, instead of clipping light above 1."`
	FPS    float64 `placeholder:"N" positive:"" help:"Frames a second of the clip written. Default: the input's, or 30."`

	Size       units.Size    `group:"Raw without a header" placeholder:"WxH" help:"Columns and rows."`
	Bits       int           `group:"Raw without a header" placeholder:"N" help:"Bits per pixel; 10 and 12 are packed as in MIPI CSI-2."`
	Unpacked   bool          `group:"Raw without a header" help:"Each pixel fills the low end of two little-endian bytes."`
	Stride     int           `group:"Raw without a header" placeholder:"BYTES" help:"Distance from row to row, if rows are padded."`
	Mosaic     raster.Mosaic `group:"Raw without a header" placeholder:"NAME" help:"mono (the default), rggb, bggr, grbg or gbrg."`
	BlackLevel int           `group:"Raw without a header" placeholder:"N" help:"Count of a pixel in the dark."`
}

func (*convertCmd) Help() string {
	return `Reads PGM, PPM, PFM, Radiance, EXR, PNG, JPEG, TIFF, DNG and Y4M, and writes those and GIF.
Floats stay unclipped and grey stays one channel. From a raw file to .pgm, .dng or
.y4m, the counts and the Schedule are kept.

Examples:

    rowcam convert scene.exr --tone -o scene.png
    rowcam convert raw.pgm -o raw.dng
    rowcam convert frame.raw --size 1920x1080 --bits 10 --mosaic rggb -o frame.dng
    ffmpeg -i clip.mp4 -f yuv4mpegpipe - | rowcam convert - -o frame-%03d.png`
}

func (c *convertCmd) Run(con *console) error {
	layout, err := c.layout()
	if err != nil {
		return err
	}
	in, err := raster.Open(c.Input, raster.ReadOptions{Linear: c.Linear, Layout: layout})
	if err != nil {
		return err
	}
	defer in.Close()
	w, err := raster.Create(c.Output, raster.WriteOptions{FPS: cmp.Or(c.FPS, in.FPS()), Linear: c.Linear && !c.Tone})
	if err != nil {
		return err
	}
	defer w.Abort()

	step, total, progress := c.step(in, &output{Writer: w}), in.Frames(), con.progress("converting")
	defer progress(1)
	for done := 1; ; done++ {
		if err := step(); errors.Is(err, io.EOF) {
			return w.Commit()
		} else if err != nil {
			return err
		}
		if !w.HoldsMany() {
			if !errors.Is(in.ReadImage(new(raster.Image)), io.EOF) {
				con.warnf("%s holds only the clip's first frame; for all, number the files, as in frame-%%02d%s", c.Output, extension(c.Output))
			}
			return w.Commit()
		}
		if done < total {
			progress(float64(done) / float64(total))
		}
	}
}

// step returns the function that converts one frame.
func (c *convertCmd) step(in *raster.Reader, out *output) func() error {
	switch {
	case c.Tone:
		return pass(in.ReadImage, out.write)
	case in.HoldsCounts() && out.HoldsCounts(), extension(c.Output) == ".dng":
		return pass(in.ReadRaw, out.WriteRaw)
	}
	return pass(in.ReadImage, out.WriteImage)
}

// pass moves frames through one buffer.
func pass[T any](read, write func(*T) error) func() error {
	frame := new(T)
	return func() error {
		if err := read(frame); err != nil {
			return err
		}
		return write(frame)
	}
}

// layout returns nil unless the flags describe a file without a header.
func (c *convertCmd) layout() (*raster.Layout, error) {
	l := raster.Layout{Width: c.Size.Width, Height: c.Size.Height, Bits: c.Bits, Unpacked: c.Unpacked,
		Stride: c.Stride, BlackLevel: c.BlackLevel, Mosaic: c.Mosaic}
	switch {
	case l == raster.Layout{}:
		return nil, nil
	case l.Width == 0 || l.Bits == 0:
		return nil, errors.New("raw without a header needs both its size and its depth, as in --size 1920x1080 --bits 10")
	}
	return &l, nil
}
