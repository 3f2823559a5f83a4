package dmd

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/flow"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

// Bench is what is known of the optics. All of it is optional.
type Bench struct {
	Corners *Corners      // nil if the patterns fill the photograph
	Dark    *raster.Image // a photograph with every mirror off, which holds the stray light
	White   *raster.Image // a photograph of an even, still scene through the patterns
}

// Decode recovers a clip from a photograph taken through a Schedule's patterns. The
// mirrors have no mosaic, so each colour of the photograph is a snapshot of its own.
func (b *Bench) Decode(photograph *raster.Image, s *addrgen.Schedule, frames int, opt recon.Options) ([]*raster.Image, error) {
	snapshot, err := b.snapshot(photograph, s)
	if err != nil {
		return nil, err
	}
	// Counts leave room for noise below black, and for the brightest pixel.
	s = s.Clone()
	s.Sensor.Mosaic, s.Sensor.Bits, s.Sensor.BlackLevel = raster.Mono, 16, 1<<12
	raw, peak := raster.NewRaw(snapshot.Width, snapshot.Height, 16), max(1, slices.Max(snapshot.Pix))
	black := float32(s.Sensor.BlackLevel)
	var clip []*raster.Image
	for c := range snapshot.Channels {
		for i, light := range snapshot.Plane(c).Pix {
			raw.Pix[i] = uint16(max(0, black+light/peak*(math.MaxUint16-black)+0.5))
		}
		part := opt
		if opt.Progress != nil {
			part.Progress = func(done float64) { opt.Progress((float64(c) + done) / float64(snapshot.Channels)) }
		}
		planes, err := recon.Video(recon.Frame{Raw: raw, Schedule: s}, frames, part)
		if err != nil {
			return nil, err
		}
		for f, plane := range planes {
			if c == 0 {
				clip = append(clip, raster.NewImage(snapshot.Width, snapshot.Height, snapshot.Channels))
			}
			kernel.Scale(clip[f].Plane(c).Pix, plane.Pix, peak, 0)
		}
	}
	return clip, nil
}

// snapshot returns the light of each super-pixel.
func (b *Bench) snapshot(photograph *raster.Image, s *addrgen.Schedule) (*raster.Image, error) {
	if err := b.check(photograph, &s.Sensor); err != nil {
		return nil, err
	}
	light := b.superPixels(photograph, &s.Sensor)
	dark := raster.NewImage(light.Width, light.Height, light.Channels)
	if b.Dark != nil {
		dark = b.superPixels(b.Dark, &s.Sensor)
	}
	kernel.AddScaled(light.Pix, dark.Pix, -1)
	if b.White == nil {
		return light, nil
	}
	white := b.superPixels(b.White, &s.Sensor)
	kernel.AddScaled(white.Pix, dark.Pix, -1)
	// The white photograph went through the same exposures, which are divided out later.
	shortest, _ := s.ExposureRange()
	lines := s.Sensor.Wiring.Lines(light.Width, light.Height)
	for i := range white.Pix {
		white.Pix[i] *= float32(shortest) / float32(s.Exposure(int(lines[i%len(lines)])))
	}
	usual := slices.Sorted(slices.Values(white.Pix))[len(white.Pix)/2]
	if usual <= 0 {
		return nil, errors.New("the white photograph is no brighter than the dark; take it of an even scene, through the patterns")
	}
	const mostGain = 10 // beyond which a dead super-pixel would give only noise
	for i, w := range white.Pix {
		light.Pix[i] *= usual / max(w, usual/mostGain)
	}
	return light, nil
}

func (b *Bench) check(photograph *raster.Image, sensor *addrgen.Sensor) error {
	width, height := photograph.Width, photograph.Height
	for _, m := range []*raster.Image{photograph, b.Dark, b.White} {
		switch {
		case m == nil:
		case m.Width != width || m.Height != height || m.Channels != photograph.Channels:
			return fmt.Errorf("it is %dx%d in %d colours, but the dark or white photograph is %dx%d in %d; take all three alike",
				width, height, photograph.Channels, m.Width, m.Height, m.Channels)
		case slices.ContainsFunc(m.Pix, func(v float32) bool { return math.IsNaN(float64(v)) || math.IsInf(float64(v), 0) }):
			return errors.New("a photograph holds values that are not finite numbers")
		}
	}
	if b.Corners != nil {
		return b.Corners.check(width, height)
	}
	if width < sensor.Width || int64(width)*int64(sensor.Height) != int64(height)*int64(sensor.Width) {
		return fmt.Errorf("%dx%d is no enlargement of the schedule's %dx%d; crop it to the patterns, or say where they lie with --corners",
			width, height, sensor.Width, sensor.Height)
	}
	return nil
}

// superPixels averages the middle of each. Its rim is left out, since the lens
// blurs that with neighbours which were open at other times.
func (b *Bench) superPixels(photograph *raster.Image, sensor *addrgen.Sensor) *raster.Image {
	width, height := float64(photograph.Width), float64(photograph.Height)
	corners := cmp.Or(b.Corners, &Corners{{0, 0}, {width, 0}, {width, height}, {0, height}})
	place := corners.perspective()
	// The probes span the middle half of the super-pixel, less the pixel that each of them covers.
	side := math.Hypot(corners[1].X-corners[0].X, corners[1].Y-corners[0].Y) / float64(sensor.Width)
	spacing := max(0, 0.5-1/side) / 2
	light := raster.NewImage(sensor.Width, sensor.Height, photograph.Channels)
	for c := range light.Channels {
		plane := photograph.Plane(c)
		parallel.Rows(light.Height, func(y int) {
			row := light.Row(c, y)
			for x := range row {
				for probe := range 9 {
					u, v := float64(x)+0.5+spacing*float64(probe%3-1), float64(y)+0.5+spacing*float64(probe/3-1)
					px, py := place(u/float64(light.Width), v/float64(light.Height))
					row[x] += flow.Linear(plane, float32(px-0.5), float32(py-0.5)) / 9
				}
			}
		})
	}
	return light
}
