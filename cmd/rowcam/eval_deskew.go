package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/rowcam/rowcam/internal/motioneval"
)

type evalDeskewCmd struct {
	Folder  string `arg:"" optional:"" help:"A folder of high-speed clips (.y4m), or of scenes with rs_0.png, rs_1.png and gs_1_m.png, as in the Fastec-RS set. Default: generated clips."`
	Readout string `default:"interlaced:2" placeholder:"ORDER" help:"The order that clips are read out in: interlaced:K, lattice or random[:SEED]. Default: interlaced:2."`
	Span    int    `default:"8" placeholder:"N" help:"How many of a clip's frames pass during one readout; an even number. Default: 8."`
	JSON    bool   `help:"Print the table as JSON."`
}

func (*evalDeskewCmd) Help() string {
	return `Takes three coded shots of each clip, in grey, and prints the PSNR against a global
shutter of an ordinary rolling shutter, of the paper's method and of ours. A scene of two
ordinary frames is corrected as it is.

Examples:

    rowcam eval deskew
    rowcam eval deskew my-clips --readout lattice --json`
}

// deskewTrial scores one clip or scene.
type deskewTrial func() (motioneval.Score, error)

func (c *evalDeskewCmd) Run(con *console) error {
	if c.Span < 2 || c.Span > 64 || c.Span%2 != 0 {
		return fmt.Errorf("--span %d: give an even number from 2 to 64, so that one frame lies at the middle", c.Span)
	}
	trials, err := c.trials()
	if err != nil {
		return err
	}
	var table []motioneval.Score
	mean, progress := motioneval.Score{Name: "mean"}, con.progress("scoring")
	defer progress(1)
	for i, trial := range trials {
		score, err := trial()
		if err != nil {
			return err
		}
		table = append(table, score)
		mean.Add(score, 1/float64(len(trials)))
		progress(float64(i+1) / float64(len(trials)))
	}
	for _, score := range table {
		if score.Paper == 0 {
			mean.Paper = 0
		}
	}
	if c.JSON {
		return con.json(map[string]any{"psnr_db": table, "mean": mean})
	}
	con.printf("%-20s  %7s  %7s  %7s  %7s\n", "PSNR, dB", "rolling", "paper", "live", "best")
	for _, s := range append(table, mean) {
		paper := "-"
		if s.Paper != 0 {
			paper = fmt.Sprintf("%.2f", s.Paper)
		}
		con.printf("%-20s  %7.2f  %7s  %7.2f  %7.2f\n", s.Name, s.Rolling, paper, s.Live, s.Best)
	}
	return nil
}

func (c *evalDeskewCmd) trials() (trials []deskewTrial, err error) {
	frames := motioneval.FramesUsed(c.Span)
	if c.Folder == "" {
		for _, clip := range motioneval.GenerateClips(frames) {
			trials = append(trials, func() (motioneval.Score, error) { return motioneval.ScoreClip(clip, c.Readout, c.Span) })
		}
		return trials, nil
	}
	entries, err := os.ReadDir(c.Folder)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		if name := entry.Name(); extension(name) == ".y4m" && !strings.HasPrefix(name, ".") {
			trials = append(trials, func() (motioneval.Score, error) {
				clip, err := motioneval.ReadClip(filepath.Join(c.Folder, name), frames)
				if err != nil {
					return motioneval.Score{}, err
				}
				return motioneval.ScoreClip(clip, c.Readout, c.Span)
			})
		}
	}
	scenes, err := motioneval.Scenes(c.Folder, motioneval.RollingFiles[0])
	for _, scene := range scenes {
		trials = append(trials, func() (motioneval.Score, error) { return motioneval.ScoreRolling(scene) })
	}
	if err == nil && len(trials) == 0 {
		err = fmt.Errorf("%s holds no .y4m clips, and no folders with %s", c.Folder, strings.Join(motioneval.RollingFiles[:], ", "))
	}
	return trials, err
}
