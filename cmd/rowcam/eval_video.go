package main

import (
	"fmt"
	"slices"

	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/internal/units"
	"github.com/rowcam/rowcam/internal/videoeval"
	"github.com/rowcam/rowcam/recon"
)

type evalVideoCmd struct {
	Clips  []string   `arg:"" optional:"" help:"High-speed clips: Y4M, GIF or numbered pictures. Default: three generated scenes."`
	Frames int        `default:"32" placeholder:"N" help:"Frames to decode. Default: 32."`
	Size   units.Size `default:"256x256" placeholder:"WxH" help:"Larger clips are cropped to this. Default: 256x256."`
	Wiring []string   `sep:" " default:"random lattice:paper lattice" placeholder:"NAME" help:"Wirings to compare; may be repeated. Default: random, lattice:paper and lattice."`
	Method []string   `enum:"nearest,paper,default" default:"nearest,paper,default" placeholder:"NAME" help:"Methods to compare. Default: nearest,paper,default."`
	JSON   bool       `help:"Print the scores, of each clip too, as JSON."`
}

func (*evalVideoCmd) Help() string {
	return `Samples one grey snapshot from each clip, decodes it, and prints the mean, least
and greatest of the clips' scores. A clip's frames span one readout, up to one for
each row; the truth is their mean during each decoded frame.

Examples:

    rowcam eval video --size 96x96 --wiring lattice
    rowcam eval video clips/*.y4m --method nearest,default`
}

// videoScores is one line of the report of eval video.
type videoScores struct {
	Wiring string `json:"wiring"`
	Method string `json:"method"`
	PSNR   spread `json:"psnr_db"`
	SSIM   spread `json:"ssim"`
}

type spread struct {
	Mean  float64   `json:"mean"`
	Min   float64   `json:"min"`
	Max   float64   `json:"max"`
	Clips []float64 `json:"clips"`
}

func (s *spread) add(score float64) {
	s.Clips = append(s.Clips, score)
	s.Mean += (score - s.Mean) / float64(len(s.Clips))
	s.Min, s.Max = slices.Min(s.Clips), slices.Max(s.Clips)
}

func (c *evalVideoCmd) Run(con *console) error {
	report, err := c.score(con.progress("scoring"))
	if err != nil {
		return err
	}
	if c.JSON {
		return con.json(map[string]any{"frames": c.Frames, "scores": report})
	}
	con.printf("%-16s %-8s %9s %6s %6s %10s %6s %6s\n", "wiring", "method", "PSNR mean", "min", "max", "SSIM mean", "min", "max")
	for _, r := range report {
		con.printf("%-16s %-8s %9.2f %6.2f %6.2f %10.3f %6.3f %6.3f\n", r.Wiring, r.Method, r.PSNR.Mean, r.PSNR.Min, r.PSNR.Max, r.SSIM.Mean, r.SSIM.Min, r.SSIM.Max)
	}
	return nil
}

func (c *evalVideoCmd) score(progress func(float64)) ([]videoScores, error) {
	profile, err := boards.Load("emu")
	if err != nil {
		return nil, err
	}
	var report []videoScores
	for _, wiring := range c.Wiring {
		for _, method := range c.Method {
			report = append(report, videoScores{Wiring: wiring, Method: method})
		}
	}
	sources, err := videoeval.Sources(c.Clips, c.Size.Width, c.Size.Height, c.Frames)
	if err != nil {
		return nil, err
	}
	for n, source := range sources {
		clip, err := source.Load()
		if err != nil {
			return nil, err
		}
		for i := range report {
			r := &report[i]
			psnr, ssim, err := clip.Score(profile.Sensor, r.Wiring, c.Frames, recon.Options{Method: videoMethods[r.Method]})
			if err != nil {
				return nil, fmt.Errorf("%s: %w", source.Name, err)
			}
			r.PSNR.add(psnr)
			r.SSIM.add(ssim)
			progress(float64(n*len(report)+i+1) / float64(len(sources)*len(report)))
		}
	}
	return report, nil
}
