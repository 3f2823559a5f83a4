package scene

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/raster"
)

// maxClipPixels bounds the memory of a clip, which is held whole, at 12 bytes a pixel.
const maxClipPixels = 1 << 27

// Options says how to take a scene's file.
type Options struct {
	Linear bool          // integer values are light, not sRGB
	FPS    float64       // of a clip; zero means its own
	Until  time.Duration // how much of a clip is needed; zero means all
}

// Open returns the scene in a picture or a clip, for a sensor of the given size.
// An empty path, or "studio" where there is no such file, is the generated scene.
func Open(path string, width, height int, opt Options) (emu.Scene, error) {
	if !(opt.FPS >= 0 && opt.FPS <= 1e9) {
		return nil, fmt.Errorf("%v frames per second is not between 0 and 1e9", opt.FPS)
	}
	if _, err := os.Stat(path); path == "" || path == "studio" && err != nil {
		return Studio(width, height), nil
	}
	r, err := raster.Open(path, raster.ReadOptions{Linear: opt.Linear})
	if err != nil {
		return nil, err
	}
	defer r.Close()

	c := &clip{fps: cmp.Or(opt.FPS, r.FPS())}
	var frame raster.Image
	for pixels := 0; opt.Until == 0 || float64(len(c.frames)) < opt.Until.Seconds()*c.fps+2; {
		if err := r.ReadImage(&frame); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if len(c.frames) > 0 && c.fps == 0 {
			return nil, fmt.Errorf("%s does not say how fast it runs; give --fps", path)
		}
		p := newPicture(&frame, width, height)
		if pixels += len(p.pix); pixels > maxClipPixels && len(c.frames) > 0 {
			return nil, fmt.Errorf("%s: at most %d frames of this size fit in a scene; shorten the clip or use a smaller --size", path, len(c.frames))
		}
		c.frames = append(c.frames, p)
	}
	if len(c.frames) == 1 {
		return c.frames[0], nil
	}
	return c, nil
}
