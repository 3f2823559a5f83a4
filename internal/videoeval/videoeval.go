// Package videoeval scores the video decoders as Vera et al. 2022 do in their
// Table 1: a snapshot is sampled from a clip without noise, and each decoded frame
// is held against the mean of the clip's frames during it.
package videoeval

import (
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/metric"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

// Clip is grey frames that span one readout. Their values are as they would be
// shown, not linear light, which is how the paper scores them.
type Clip []*raster.Image

// Source is a clip that is not yet in memory.
type Source struct {
	Name string
	Load func() (Clip, error)
}

// Sources returns the clips in files or, if there are none, the studio before a
// still, a slow and a fast camera. Each will give count frames of at most the given size.
func Sources(paths []string, width, height, count int) ([]Source, error) {
	const mostValues = 1 << 28
	switch {
	case count < 1 || count > height:
		return nil, fmt.Errorf("%d rows give 1 to %[1]d frames, not %d", height, count)
	case float64(width)*float64(height)*float64(count) > mostValues:
		return nil, fmt.Errorf("%d frames of %dx%d are too much to score; lower --size or --frames", count, width, height)
	}
	var sources []Source
	for _, path := range paths {
		sources = append(sources, Source{path, func() (Clip, error) { return read(path, width, height, count) }})
	}
	if len(paths) == 0 {
		for _, pan := range [][2]float64{{0, 0}, {12, 5}, {-40, 16}} {
			sources = append(sources, Source{"studio", func() (Clip, error) { return generate(width, height, count, pan[0], pan[1]), nil }})
		}
	}
	return sources, nil
}

// read returns the start of a clip, cropped about its middle to at most the given
// size. It takes as many frames as make a multiple of count, up to one for each row.
func read(path string, width, height, count int) (Clip, error) {
	r, err := raster.Open(path, raster.ReadOptions{Linear: true})
	if err != nil {
		return nil, err
	}
	defer r.Close()
	var clip Clip
	for frame := new(raster.Image); len(clip) == 0 || len(clip) < max(count, clip[0].Height); {
		if err := r.ReadImage(frame); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		grey := cropGrey(frame, min(width, frame.Width), min(height, frame.Height))
		if len(clip) > 0 && (grey.Width != clip[0].Width || grey.Height != clip[0].Height) {
			return nil, fmt.Errorf("%s: frame %d differs in size from the first", path, len(clip))
		}
		clip = append(clip, grey)
	}
	if len(clip) < count {
		return nil, fmt.Errorf("%s has %d frames, fewer than the %d to decode; lower --frames", path, len(clip), count)
	}
	return clip[:len(clip)/count*count], nil
}

func cropGrey(m *raster.Image, width, height int) *raster.Image {
	weights := []float32{1}
	if m.Channels == 3 {
		weights = []float32{0.299, 0.587, 0.114} // BT.601
	}
	grey := raster.NewImage(width, height, 1)
	for c, weight := range weights {
		for y := range height {
			kernel.AddScaled(grey.Row(0, y), m.Row(c, y+(m.Height-height)/2)[(m.Width-width)/2:], weight)
		}
	}
	return grey
}

// generate returns the studio as a camera sees it that pans by (dx, dy) pixels during the readout.
func generate(width, height, count int, dx, dy float64) Clip {
	const start, readout = time.Second, 125 * time.Millisecond
	view := scene.Move(scene.Studio(width, height), func(at time.Duration) (float64, float64) {
		share := float64(at-start)/float64(readout) - 0.5
		return dx * share, dy * share
	})
	clip := make(Clip, count)
	for f := range clip {
		clip[f] = emu.Truth(view, addrgen.Sensor{Width: width, Height: height}, start+readout*time.Duration(f)/time.Duration(count))
		for i, light := range clip[f].Pix {
			clip[f].Pix[i] = float32(math.Pow(float64(min(max(light, 0), 1)), 1/2.2))
		}
	}
	return clip
}

// Score returns the mean PSNR and SSIM of count frames, decoded from one snapshot
// of the clip. The sensor gives the timing; its size, levels and wiring are replaced.
func (c Clip) Score(sensor addrgen.Sensor, wiring string, count int, opt recon.Options) (psnr, ssim float64, err error) {
	snapshot, err := c.snapshot(sensor, wiring)
	if err != nil {
		return 0, 0, err
	}
	frames, err := recon.Video(snapshot, count, opt)
	if err != nil {
		return 0, 0, err
	}
	during := len(c) / count
	for f, frame := range frames {
		truth := raster.NewImage(frame.Width, frame.Height, 1)
		for _, part := range c[f*during:][:during] {
			kernel.AddScaled(truth.Pix, part.Pix, 1/float32(during))
		}
		psnr += metric.PSNR(frame, truth) / float64(count)
		ssim += metric.SSIM(frame, truth) / float64(count)
	}
	return psnr, ssim, nil
}

func (c Clip) snapshot(sensor addrgen.Sensor, wiring string) (f recon.Frame, err error) {
	width, rows := c[0].Width, c[0].Height
	sensor.Width, sensor.Height, sensor.Bits, sensor.BlackLevel, sensor.Mosaic = width, rows, 16, 0, raster.Mono
	if sensor.Wiring, err = addrgen.ParseWiring(wiring, width, rows); err != nil {
		return f, err
	}
	if f.Schedule, err = addrgen.Compile(sensor, addrgen.Shot{Exposures: []time.Duration{sensor.LineTime}}); err != nil {
		return f, err
	}
	f.Raw = raster.NewRaw(width, rows, sensor.Bits)
	for i, line := range sensor.Wiring.Lines(width, rows) {
		light := c[int64(line)*int64(len(c))/int64(rows)].Pix[i]
		f.Raw.Pix[i] = uint16(min(max(light, 0), 1)*math.MaxUint16 + 0.5)
	}
	return f, nil
}
