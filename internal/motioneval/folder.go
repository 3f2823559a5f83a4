package motioneval

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/raster"
)

// Scenes returns, of a folder and those in it, the ones that hold the named file.
func Scenes(folder, file string) ([]string, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	var scenes []string
	look := func(scene string) {
		if _, err := os.Stat(filepath.Join(scene, file)); err == nil {
			scenes = append(scenes, scene)
		}
	}
	look(folder)
	for _, entry := range entries {
		look(filepath.Join(folder, entry.Name()))
	}
	return scenes, nil
}

// readAlike reads pictures of one size, in grey, with their values as stored.
func readAlike(folder string, names ...string) ([]*raster.Image, error) {
	var pictures []*raster.Image
	for _, name := range names {
		path := filepath.Join(folder, name)
		m, err := raster.ReadImage(path, raster.ReadOptions{Linear: true})
		if err != nil {
			return nil, err
		}
		if err := checkSize(path, m); err != nil {
			return nil, err
		}
		pictures = append(pictures, flow.Grey(m))
		if first := pictures[0]; m.Width != first.Width || m.Height != first.Height {
			return nil, fmt.Errorf("%s is %dx%d, but %s is %dx%d", path, m.Width, m.Height, names[0], first.Width, first.Height)
		}
	}
	return pictures, nil
}
