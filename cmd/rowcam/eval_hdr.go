package main

import (
	"fmt"

	"github.com/rowcam/rowcam/internal/hdreval"
	"github.com/rowcam/rowcam/internal/units"
	"github.com/rowcam/rowcam/raster"
)

type evalHDRCmd struct {
	Folder string     `arg:"" optional:"" help:"A folder of pictures, best in .hdr or .exr. Default: three generated scenes."`
	Size   units.Size `default:"512x384" placeholder:"WxH" help:"The sensor that the scenes are scaled to. Default: 512x384."`
	JSON   bool       `help:"Print the table as JSON."`
}

func (*evalHDRCmd) Help() string {
	return `Exposes each scene, in grey, with staggered:3 and exposures of 1:2:8 while the camera
drifts by (1, 1) pixels in the shortest. Prints the NRMSE of each sub-image, of the
paper's method and of ours, under additive noise and under photon noise.

Examples:

    rowcam eval hdr
    rowcam eval hdr my-scenes --size 1024x512 --json`
}

func (c *evalHDRCmd) Run(con *console) error {
	if w, h := c.Size.Width, c.Size.Height; min(w, h) < 64 || max(w, h) > 8192 {
		return fmt.Errorf("--size %v: each side must be from 64 to 8192", c.Size)
	}
	scenes, err := c.scenes()
	if err != nil {
		return err
	}
	progress := con.progress("scoring")
	scores, err := hdreval.Table(scenes, c.Size.Width, c.Size.Height, progress)
	progress(1)
	if err != nil {
		return err
	}
	if c.JSON {
		return con.json(map[string]any{"scenes": len(scenes), "nrmse": scores})
	}
	con.printf("Mean NRMSE of %d scenes at %v; in brackets, over that of the best sub-image.\n\n", len(scenes), c.Size)
	con.printf("%-12s  %6s  %6s  %6s  %-13s  %s\n", "noise", "short", "medium", "long", "paper", "ours")
	for _, s := range scores {
		con.printf("%-12s  %.4f  %.4f  %.4f  %.4f (%.2f)  %.4f (%.2f)\n",
			s.Noise, s.SubImages[0], s.SubImages[1], s.SubImages[2], s.Paper, s.Paper/s.Best(), s.Ours, s.Ours/s.Best())
	}
	return nil
}

func (c *evalHDRCmd) scenes() ([]*raster.Image, error) {
	if c.Folder == "" {
		return hdreval.Generate(c.Size.Width, c.Size.Height)
	}
	return hdreval.Load(c.Folder, c.Size.Width, c.Size.Height)
}
