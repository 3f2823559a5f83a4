package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"

	"github.com/rowcam/rowcam/internal/web"
	"github.com/rowcam/rowcam/internal/web/editor"
	"github.com/rowcam/rowcam/internal/web/gallery"
	"github.com/rowcam/rowcam/internal/web/live"
)

const defaultGallery = "rowcam-gallery"

type serveCmd struct {
	Listen   string   `default:"127.0.0.1:8080" placeholder:"ADDR" help:"Where to listen; :8080 is every interface. Any address but loopback gets a token. Default: 127.0.0.1:8080."`
	Host     []string `placeholder:"NAME" help:"A name that browsers use for this machine, besides its own and its addresses. The server then always has a token."`
	Gallery  string   `placeholder:"DIR" help:"The folder for photographs. Default: rowcam-gallery, made with the first."`
	StayOpen bool     `help:"Keep the camera running while nobody watches, as a shutter button needs."`
	cameraFlags
}

func (*serveCmd) Help() string {
	return `Open the link that it prints. The page has a viewfinder with a shutter and a gallery,
and a simulator that shows what a readout and its exposures do. Ctrl-C stops it.

Examples:

    rowcam serve
    rowcam serve --board pi5-imx477 --listen :8080 --gallery photos`
}

func (c *serveCmd) Run(ctx context.Context, con *console) error {
	if _, port, err := net.SplitHostPort(c.Listen); err != nil || !isPort(port) {
		return fmt.Errorf("--listen %q is not an address and a port, such as 127.0.0.1:8080, or :8080 for every interface", c.Listen)
	}
	config, err := c.config()
	if err != nil {
		return err
	}
	config.Report = func(err error) { con.warnf("%v", err) }
	server, err := web.Listen(c.Listen, config)
	if err != nil {
		return failure{fmt.Errorf("%w; choose another address with --listen", err)}
	}

	con.printf("Serving %s, with photographs in %s\n", config.Camera.Facts.Board, cmp.Or(c.Gallery, defaultGallery))
	if token := server.Token(); token != "" {
		con.printf("Token: %s\n", token)
	}
	for _, url := range server.URLs() {
		con.printf("Open %s\n", url)
	}
	if err := server.Serve(ctx); err != nil {
		return failure{err}
	}
	return nil
}

func isPort(text string) bool {
	_, err := strconv.ParseUint(text, 10, 16)
	return err == nil
}

func (c *serveCmd) config() (config web.Config, err error) {
	if config.Editor, err = c.editor(); err != nil {
		return config, err
	}
	src, err := c.source()
	if err != nil {
		return config, err
	}
	config.Hosts, config.Emulated, config.Simulator = c.Host, src.emulation != nil, src.profile.Imaginary()
	if config.Emulated {
		src.emulation.RealTime = true
	}
	if config.Camera, err = live.New(src.open); err != nil {
		return config, err
	}
	config.Camera.StayOpen = c.StayOpen
	config.Gallery = gallery.New(cmp.Or(c.Gallery, defaultGallery))
	if c.Gallery != "" {
		if err := config.Gallery.Prepare(); err != nil {
			return config, fmt.Errorf("--gallery %s cannot hold photographs: %w", c.Gallery, err)
		}
	}
	return config, nil
}

// editor returns a scheme editor that runs this very program, on the camera's scene.
func (c *serveCmd) editor() (*editor.Editor, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, failure{err}
	}
	scene := []string{"studio"}
	switch _, missing := os.Stat(c.Scene); {
	case c.Scene == "-":
		return nil, errors.New("--scene: the simulator reads its scene again for each scheme, so give a file, not standard input")
	case c.Scene == "" || c.Scene == "studio" && missing != nil:
		return editor.New(program, scene), nil
	}
	if scene[0], err = filepath.Abs(c.Scene); err != nil {
		return nil, err
	}
	if c.FPS != 0 {
		scene = append(scene, "--fps", fmt.Sprint(c.FPS))
	}
	if c.Linear {
		scene = append(scene, "--linear")
	}
	return editor.New(program, scene), nil
}
