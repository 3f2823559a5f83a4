package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/internal/motioneval"
)

type evalFlowCmd struct {
	Folder string `arg:"" optional:"" help:"A scene, or a folder of them: frame10.png, frame11.png and flow10.flo, as in the Middlebury set. Default: a generated scene."`
	Beside string `placeholder:"FOLDER" help:"Also score other programs' results, FOLDER/SCENE/METHOD.flo."`
	JSON   bool   `help:"Print the table as JSON."`
}

func (*evalFlowCmd) Help() string {
	return `Prints the mean end-point error of the optical flow that the decoders use.

Examples:

    rowcam eval flow
    scripts/opencv-flow middlebury opencv
    rowcam eval flow middlebury --beside opencv`
}

type flowScore struct {
	Scene  string  `json:"scene"`
	Method string  `json:"method"`
	Error  float64 `json:"end_point_error_px"`
}

func (c *evalFlowCmd) Run(con *console) error {
	folders, err := []string{""}, error(nil)
	if c.Folder != "" {
		if folders, err = motioneval.Scenes(c.Folder, motioneval.FlowFiles[2]); err != nil {
			return err
		}
	}
	if len(folders) == 0 {
		return fmt.Errorf("%s holds no scenes; each is a folder with %s", c.Folder, strings.Join(motioneval.FlowFiles[:], ", "))
	}
	var table []flowScore
	progress := con.progress("scoring")
	defer progress(1)
	for i, folder := range folders {
		scores, err := c.score(folder)
		if err != nil {
			return err
		}
		table = append(table, scores...)
		progress(float64(i+1) / float64(len(folders)))
	}
	if c.JSON {
		return con.json(map[string]any{"scores": table})
	}
	con.printf("%-20s  %-20s  %s\n", "scene", "method", "end-point error, pixels")
	for _, s := range table {
		con.printf("%-20s  %-20s  %.3f\n", s.Scene, s.Method, s.Error)
	}
	return nil
}

// score returns the scores of the scene in a folder, or without one, of the generated scene.
func (c *evalFlowCmd) score(folder string) (scores []flowScore, err error) {
	var scene *motioneval.FlowScene
	if folder == "" {
		scene = motioneval.GenerateFlowScene()
	} else if scene, err = motioneval.ReadFlowScene(folder); err != nil {
		return nil, err
	}
	add := func(method string, f flow.Field) {
		scores = append(scores, flowScore{scene.Name, method, scene.EndPointError(f)})
	}
	add("no motion", flow.NewField(scene.First.Width, scene.First.Height))
	add("rowcam fast", flow.Estimate(scene.First, scene.Second, flow.Fast()))
	add("rowcam fine", flow.Estimate(scene.First, scene.Second, flow.Fine()))
	if c.Beside == "" {
		return scores, nil
	}
	others, err := os.ReadDir(filepath.Join(c.Beside, scene.Name))
	if err != nil {
		return nil, fmt.Errorf("--beside needs a folder for each scene: %w", err)
	}
	for _, other := range others {
		if method, ok := strings.CutSuffix(other.Name(), ".flo"); ok {
			field, err := scene.ReadFlow(filepath.Join(c.Beside, scene.Name, other.Name()))
			if err != nil {
				return nil, err
			}
			add(method, field)
		}
	}
	return scores, nil
}
