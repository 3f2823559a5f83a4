package motioneval

import (
	"fmt"
	"path/filepath"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/internal/metric"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

// Score holds PSNRs, in decibels, against a global shutter at the middle of the readout.
type Score struct {
	Name    string  `json:"name"`
	Rolling float64 `json:"rolling"`         // an ordinary shutter, uncorrected
	Paper   float64 `json:"paper,omitempty"` // 0 if it cannot decode the order
	Live    float64 `json:"live"`
	Best    float64 `json:"best"`
}

// Add adds a share of another score.
func (s *Score) Add(other Score, share float64) {
	s.Rolling += share * other.Rolling
	s.Paper += share * other.Paper
	s.Live += share * other.Live
	s.Best += share * other.Best
}

const (
	shots  = 3 // taken of each clip
	margin = 8 // pixels left out of a score, since what enters there was never seen
)

// FramesUsed returns how many of a clip's frames ScoreClip looks at.
func FramesUsed(span int) int { return (shots-1)*stride(span) + span + 1 }

// stride returns the frames from one shot to the next. Shots do not overlap.
func stride(span int) int { return span + 3 }

// ScoreClip exposes a clip in a readout order, so that span frames pass during the
// readout, and returns the mean score of up to three such shots. Span is even.
func ScoreClip(clip Clip, readout string, span int) (Score, error) {
	mean := Score{Name: clip.Name}
	if len(clip.Frames) <= span {
		return mean, fmt.Errorf("%s has %d frames, but a readout that spans %d needs %d", clip.Name, len(clip.Frames), span, span+1)
	}
	width, height := clip.Frames[0].Width, clip.Frames[0].Height
	coded, err := compile(width, height, readout)
	if err != nil {
		return mean, err
	}
	rolling, err := compile(width, height, "rolling")
	if err != nil {
		return mean, err
	}
	count := min(shots, (len(clip.Frames)-span-1)/stride(span)+1)
	for shot := range count {
		frames := clip.Frames[shot*stride(span):][:span+1]
		truth := frames[span/2]
		s, err := score(coded, truth, expose(frames, coded))
		if err != nil {
			return mean, fmt.Errorf("%s, read out %s: %w", clip.Name, readout, err)
		}
		s.Rolling = psnr(expose(frames, rolling), truth)
		mean.Add(s, 1/float64(count))
	}
	return mean, nil
}

// compile returns the Schedule of a noiseless grey sensor whose exposure freezes all motion.
func compile(width, height int, readout string) (*addrgen.Schedule, error) {
	const line = 20 * time.Microsecond
	sensor := addrgen.Sensor{
		Name: "the evaluation's sensor", Width: width, Height: height, Bits: 16, Control: addrgen.TwoPointers,
		Clock: 50e6, LineTime: line, ResetTime: line / 10, SelectTime: line / 2,
	}
	order, err := addrgen.ParseOrder(readout, sensor)
	if err != nil {
		return nil, err
	}
	return addrgen.Compile(sensor, addrgen.Shot{Order: order, Exposures: []time.Duration{line}})
}

// expose spreads the frames over the readout, and takes each row from its own time.
func expose(frames []*raster.Image, s *addrgen.Schedule) *raster.Image {
	light := raster.NewImage(s.Sensor.Width, s.Sensor.Height, 1)
	for y, row := range s.Rows {
		at := float32(row.Slot*(len(frames)-1)) / float32(len(s.Rows)-1)
		before := min(int(at), len(frames)-2)
		part := at - float32(before)
		kernel.Mix2(light.Row(0, y), frames[before].Row(0, y), frames[before+1].Row(0, y), 1-part, part)
	}
	return light
}

// score decodes consecutive frames in each way, and compares the last one's picture with the truth.
func score(s *addrgen.Schedule, truth *raster.Image, frames ...*raster.Image) (result Score, err error) {
	decode := func(opt recon.Options) (float64, error) {
		var (
			picture raster.Image
			err     error
		)
		decoder := recon.Deskewer{Options: opt}
		for _, light := range frames {
			err = decoder.Decode(&picture, recon.Frame{Raw: quantise(light), Schedule: s})
		}
		if err != nil {
			return 0, err
		}
		return psnr(&picture, truth), nil
	}
	if result.Best, err = decode(recon.Options{}); err != nil {
		return result, err
	}
	if result.Live, err = decode(recon.Options{Quality: recon.Live}); err != nil {
		return result, err
	}
	if len(frames) > 1 || len(s.SubImages()) > 1 {
		result.Paper, err = decode(recon.Options{Method: recon.Paper})
	}
	return result, err
}

func quantise(light *raster.Image) *raster.Raw {
	raw := raster.NewRaw(light.Width, light.Height, 16)
	for i, v := range light.Pix {
		raw.Pix[i] = uint16(min(max(v, 0), 1)*65535 + 0.5)
	}
	return raw
}

func psnr(picture, truth *raster.Image) float64 {
	return metric.PSNR(metric.Inside(picture, margin), metric.Inside(truth, margin))
}

// RollingFiles name two consecutive frames of an ordinary shutter with no pause
// between them, and the truth at the middle of the second, as in the Fastec-RS set.
var RollingFiles = [3]string{"rs_0.png", "rs_1.png", "gs_1_m.png"}

// ScoreRolling scores the correction of the RollingFiles in a folder.
func ScoreRolling(folder string) (Score, error) {
	pictures, err := readAlike(folder, RollingFiles[:]...)
	if err != nil {
		return Score{}, err
	}
	first, second, truth := pictures[0], pictures[1], pictures[2]
	s, err := compile(truth.Width, truth.Height, "rolling")
	if err != nil {
		return Score{}, err
	}
	result, err := score(s, truth, first, second)
	result.Name, result.Rolling = filepath.Base(folder), psnr(second, truth)
	return result, err
}
