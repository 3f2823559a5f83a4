package doctor

import (
	"context"
	"errors"
	"fmt"
	"image"
	"slices"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/boards/internal/backend"
	"github.com/rowcam/rowcam/raster"
)

// ErrUnclear says that the frames did not show a clean step.
var ErrUnclear = errors.New("no clear answer")

const (
	longestDelay = 6 // that can be measured, in frames
	agreeing     = 4 // trials for each control, up and down in turn
	attempts     = 3 * agreeing
	patience     = 5 * time.Second
)

// Delays measures how many frames late each control takes effect. It steps the control as a
// readout starts and watches for the frame whose brightness or length changes, so the scene
// must be still and steadily lit. A control that the sensor lacks gets 0.
func Delays(ctx context.Context, c backend.Config) (delays backend.Delays, err error) {
	p, err := newProbe(c)
	if err != nil {
		return delays, err
	}
	if err := c.Port.Start(); err != nil {
		return delays, err
	}
	defer func() { err = errors.Join(err, c.Port.Stop()) }()
	if err := p.meter(ctx); err != nil {
		return delays, err
	}
	low, high := p.values, p.values
	high.FrameTime *= 2
	high.Exposure = [2]time.Duration{2 * low.Exposure[0], 2 * low.Exposure[1]}
	if high.Gain = min(2*low.Gain, c.MaxGain); c.RoundGain != nil {
		high.Gain = c.RoundGain(high.Gain)
	}
	for control := range backend.Control(len(delays)) {
		if control == backend.FrameTime && c.FreeRunning || control == backend.Gain && high.Gain <= low.Gain {
			continue
		}
		if delays[control], err = p.delay(ctx, control, low, high); err != nil {
			return delays, fmt.Errorf("the %v: %w", control, err)
		}
	}
	return delays, nil
}

// probe drives a bare sensor.
type probe struct {
	backend.Config
	values backend.Values
	raw    *raster.Raw
}

// sighting is what is known of one frame.
type sighting struct {
	start time.Duration
	level float64
}

// newProbe sets a frame time that leaves room for exposures, and for reading each frame on a slow board.
func newProbe(c backend.Config) (*probe, error) {
	if c.SetWindow != nil {
		// A patch tells as much as the whole frame.
		patch := backend.Window{Region: image.Rect(0, 0, min(c.Sensor.Width, 64), min(c.Sensor.Height, 64)), Bin: 1}
		if err := c.SetWindow(patch); err != nil {
			return nil, err
		}
		c.Sensor = patch.Of(c.Sensor)
	}
	p := &probe{Config: c, raw: raster.NewRaw(c.Sensor.Width, c.Sensor.Height, c.Sensor.Bits)}
	s := &p.Sensor
	readout := max(s.MinFrameTime, time.Duration(s.Height)*s.LineTime)
	p.values = backend.Values{FrameTime: max(readout, 100*time.Millisecond) / s.LineTime * s.LineTime, Gain: max(c.MinGain, 1)}
	p.setExposure(4 * time.Millisecond)
	for control := range backend.Control(len(c.Delays)) {
		if err := c.Registers.Write(control, p.values); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// setExposure picks the nearest exposure that can still be doubled.
func (p *probe) setExposure(exposure time.Duration) {
	s := &p.Sensor
	longest := p.values.FrameTime - s.FrameMargin
	if s.MaxExposure != 0 {
		longest = min(longest, s.MaxExposure)
	}
	step := max(s.ExposureStep, 1)
	exposure = max(min(exposure, longest/2)/step, (s.MinExposure+step-1)/step, 1) * step
	p.values.Exposure = [2]time.Duration{exposure, exposure}
}

// meter finds an exposure at which the picture is bright enough to measure, and dark enough to brighten.
func (p *probe) meter(ctx context.Context) error {
	const darkest, aim, brightest, rounds = 0.02, 0.15, 0.35, 5
	var level float64
	for range rounds {
		seen, _, err := p.step(ctx, backend.Exposure)
		if err != nil {
			return err
		}
		if len(seen) == 0 {
			continue
		}
		if level = seen[len(seen)-1].level; level > darkest && level < brightest {
			return nil
		}
		p.setExposure(time.Duration(float64(p.values.Exposure[0]) * aim / max(level, darkest/2)))
	}
	return fmt.Errorf("%w: no exposure gives a usable picture, whose mean is %.1f%% of white", ErrUnclear, 100*level)
}

// delay repeats a step until enough trials have shown it.
func (p *probe) delay(ctx context.Context, control backend.Control, low, high backend.Values) (int, error) {
	var found []int
	// An even count leaves the control where it was.
	for trial := 0; trial < attempts && (len(found) < agreeing || trial%2 == 1); trial++ {
		p.values = p.values.With(control, []backend.Values{high, low}[trial%2])
		seen, timely, err := p.step(ctx, control)
		if err != nil {
			return 0, err
		}
		if edge, clean := findEdge(signal(control, seen)); clean && timely {
			found = append(found, edge)
		}
	}
	if len(found) < agreeing {
		return 0, fmt.Errorf("%w: %d of %d trials showed a clean step", ErrUnclear, len(found), attempts)
	}
	// Without frame sync a write may fall on either side of a frame's start, which the back end allows for.
	if spread := slices.Max(found) - slices.Min(found); spread > 1 || spread == 1 && !p.NoFrameSync {
		return 0, fmt.Errorf("%w: the trials found delays of %v frames", ErrUnclear, found)
	}
	return slices.Min(found), nil
}

// signal returns what a control changes, for the frame of the write and those after it.
func signal(control backend.Control, seen []sighting) (values []float64) {
	for i := 1; i < len(seen); i++ {
		if values = append(values, seen[i].level); control == backend.FrameTime {
			values[i-1] = (seen[i].start - seen[i-1].start).Seconds()
		}
	}
	return values
}

// findEdge returns the index at which values jump from one steady level to another.
func findEdge(values []float64) (edge int, clean bool) {
	if len(values) < 2 {
		return 0, false
	}
	first, last := values[0], values[len(values)-1]
	if min(first, last) > 0.85*max(first, last) {
		return 0, false
	}
	share := func(v float64) float64 { return (v - first) / (last - first) }
	edge = slices.IndexFunc(values, func(v float64) bool { return share(v) > 0.5 })
	for i, v := range values {
		if i >= edge {
			v -= last - first
		}
		if !(share(v) > -0.25 && share(v) < 0.25) {
			return 0, false
		}
	}
	return edge, true
}

// step writes a control as a readout starts. It returns the frame before that one, that one, and the
// following ones, or none if any was lost; and whether the write ended before the next frame began.
func (p *probe) step(ctx context.Context, control backend.Control) (seen []sighting, timely bool, err error) {
	const count = longestDelay + 3
	var written time.Duration
	var first uint32
	for events := 0; len(seen) < count && events < 8*count; events++ {
		e, err := p.Port.Wait(ctx, patience)
		if err != nil {
			return nil, false, err
		}
		if len(seen) == 0 {
			first = e.Sequence
		}
		if len(seen) == 1 && written == 0 && e.Sequence == first+1 && e.Done == p.NoFrameSync {
			if err := p.Registers.Write(control, p.values); err != nil {
				return nil, false, err
			}
			written = p.Clock.Now()
		}
		if !e.Done {
			continue
		}
		if e.Damaged || e.Sequence != first+uint32(len(seen)) || len(seen) == 1 && written == 0 {
			if seen = nil; written != 0 {
				return nil, false, nil
			}
			continue
		}
		if err := p.Port.Read(p.raw); err != nil {
			return nil, false, err
		}
		seen = append(seen, sighting{e.Time, Level(p.raw, &p.Sensor)})
	}
	if len(seen) < count {
		return nil, false, fmt.Errorf("%w: too many frames are lost", ErrUnclear)
	}
	return seen, p.NoFrameSync || written < seen[2].start, nil
}

// Level returns a frame's mean brightness, from 0 at black to 1 at white.
func Level(raw *raster.Raw, s *addrgen.Sensor) float64 {
	const stride = 7 // odd, so that it meets every colour of a mosaic
	var sum, count int64
	for i := 0; i < len(raw.Pix); i += stride {
		sum, count = sum+int64(raw.Pix[i]), count+1
	}
	return (float64(sum)/float64(count) - float64(s.BlackLevel)) / float64(int(1)<<s.Bits-1-s.BlackLevel)
}
