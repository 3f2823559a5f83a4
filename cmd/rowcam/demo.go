package main

import (
	"fmt"
	"image"
	"path/filepath"
	"slices"

	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/internal/demo"
	"github.com/rowcam/rowcam/internal/suggest"
)

type demoCmd struct {
	Parts  []string `arg:"" optional:"" name:"part" help:"Any of hdr, deskew, frames, rows, motion and video. Default: all."`
	Output string   `short:"o" default:"demo" placeholder:"FOLDER" help:"Where the pictures go. Default: demo."`
	JSON   bool     `help:"Report for scripts."`
}

func (*demoCmd) Help() string {
	return `Each part compiles a shot, runs it on the emulator in front of a generated scene, and
decodes it. The figures are PSNR against the truth, after tone mapping.

Examples:
    rowcam demo
    rowcam demo hdr video -o pictures`
}

type demoReport struct {
	Name   string       `json:"name"`
	Title  string       `json:"title"`
	Files  []string     `json:"files"`
	Panels []demo.Panel `json:"panels"`
}

func (c *demoCmd) Run(con *console) error {
	parts, err := c.parts()
	if err != nil {
		return err
	}
	profile, err := boards.Load("emu")
	if err != nil {
		return err
	}
	if err := makeFolder(c.Output); err != nil {
		return err
	}
	var reports []demoReport
	for _, part := range parts {
		sheet, err := part.Run(profile.Sensor)
		if err != nil {
			return fmt.Errorf("%s: %w", part.Name, err)
		}
		report := demoReport{Name: part.Name, Title: sheet.Title, Panels: sheet.Panels}
		if report.Files, err = c.save(part.Name, sheet); err != nil {
			return err
		}
		if reports = append(reports, report); !c.JSON {
			report.print(con)
		}
	}
	if c.JSON {
		return con.json(reports)
	}
	return nil
}

func demoParts() (names []string) {
	for _, part := range demo.Parts {
		names = append(names, part.Name)
	}
	return names
}

func (c *demoCmd) parts() ([]demo.Part, error) {
	names := demoParts()
	for _, name := range c.Parts {
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("unknown part %q; %s", name, suggest.Hint(name, names))
		}
	}
	return slices.DeleteFunc(slices.Clone(demo.Parts), func(part demo.Part) bool {
		return len(c.Parts) > 0 && !slices.Contains(c.Parts, part.Name)
	}), nil
}

func (c *demoCmd) save(name string, sheet *demo.Sheet) (files []string, err error) {
	files = []string{filepath.Join(c.Output, name+".png")}
	if err := writePictures(files[0], sheet.Picture()); err != nil || sheet.Film == nil {
		return files, err
	}
	files = append(files, filepath.Join(c.Output, name+".gif"))
	return files, writePictures(files[1], sheet.Film...)
}

func writePictures(path string, pictures ...image.Image) error {
	const fps = 12
	out, err := createOutput(path, fps)
	if err != nil {
		return err
	}
	defer out.Abort()
	for _, picture := range pictures {
		if err := out.WritePicture(picture); err != nil {
			return err
		}
	}
	return out.Commit()
}

func (r demoReport) print(con *console) {
	con.printf("%s\n", r.Title)
	for _, panel := range r.Panels {
		if panel.PSNR != 0 {
			con.printf("  %-32s %5.1f dB\n", panel.Caption, panel.PSNR)
		}
	}
	for _, file := range r.Files {
		con.printf("  wrote %s\n", file)
	}
}
