package hdreval

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/raster"
)

// extensions are those of the files that count as scenes.
var extensions = []string{".hdr", ".exr", ".pfm", ".png", ".jpg", ".jpeg", ".tif", ".tiff", ".pgm", ".ppm", ".dng"}

// Load returns the pictures in a folder, as Table takes them.
func Load(folder string, width, height int) ([]*raster.Image, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	var scenes []*raster.Image
	for _, entry := range entries {
		name := entry.Name()
		if entry.IsDir() || strings.HasPrefix(name, ".") || !slices.Contains(extensions, strings.ToLower(filepath.Ext(name))) {
			continue
		}
		path := filepath.Join(folder, name)
		picture, err := raster.ReadImage(path, raster.ReadOptions{})
		if err != nil {
			return nil, err
		}
		if picture, err = prepare(scene.Picture(picture, width, height), width, height); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		scenes = append(scenes, picture)
	}
	if len(scenes) == 0 {
		return nil, fmt.Errorf("%s holds no pictures; add some, as any of %s", folder, strings.Join(extensions, " "))
	}
	return scenes, nil
}

// Generate returns the studio and two scenes of fallen leaves, as Table takes them.
func Generate(width, height int) ([]*raster.Image, error) {
	var scenes []*raster.Image
	for _, s := range []emu.Scene{scene.Studio(width, height), leaves(width, height, 1), leaves(width, height, 2)} {
		picture, err := prepare(s, width, height)
		if err != nil {
			return nil, err
		}
		scenes = append(scenes, picture)
	}
	return scenes, nil
}

// prepare returns a scene in grey, scaled so that its brightest 1% clips at 1.
func prepare(s emu.Scene, width, height int) (*raster.Image, error) {
	picture := emu.Truth(s, addrgen.Sensor{Width: width, Height: height}, 0)
	sorted := slices.Clone(picture.Pix)
	slices.Sort(sorted)
	white := sorted[len(sorted)-1-len(sorted)/100]
	if white < 1e-20 {
		return nil, errors.New("the picture is black")
	}
	kernel.Scale(picture.Pix, picture.Pix, 1/white, 0)
	kernel.Limit(picture.Pix, picture.Pix, 0, 1)
	return picture, nil
}

// leaves scatters discs whose sizes follow a cube law, which gives the statistics
// of photographs (the dead leaves model), under light that falls by seven stops.
func leaves(width, height int, seed uint64) emu.Scene {
	const oversampling = 2
	m := raster.NewImage(oversampling*width, oversampling*height, 1)
	rng := rand.New(rand.NewPCG(seed, 0))
	for range len(m.Pix) / 30 {
		radius := min(4/math.Sqrt(1-rng.Float64()), float64(m.Height)/4)
		cx, cy := rng.Float64()*float64(m.Width), rng.Float64()*float64(m.Height)
		light := float32(math.Exp2(0.8*rng.NormFloat64() - 7*cx/float64(m.Width)))
		for y := max(int(cy-radius), 0); y < min(int(cy+radius)+1, m.Height); y++ {
			half := math.Sqrt(max(radius*radius-(float64(y)-cy)*(float64(y)-cy), 0))
			for x := max(int(cx-half), 0); x < min(int(cx+half), m.Width); x++ {
				m.Pix[y*m.Width+x] = light
			}
		}
	}
	return scene.Picture(m, width, height)
}
