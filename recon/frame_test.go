package recon_test

import (
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

func errorOf[T any](_ T, err error) error { return err }

func TestEveryDecoderRefusesABrokenFrame(t *testing.T) {
	sensor := addrgen.Sensor{Width: 16, Height: 16, Bits: 10, Control: addrgen.OneExposure, Clock: 1e9, LineTime: 10 * time.Microsecond}
	for name, spoil := range map[string]func(*recon.Frame){
		"no pixels":         func(f *recon.Frame) { f.Raw = nil },
		"no schedule":       func(f *recon.Frame) { f.Schedule = nil },
		"zero values":       func(f *recon.Frame) { f.Raw, f.Schedule = new(raster.Raw), new(addrgen.Schedule) },
		"too few pixels":    func(f *recon.Frame) { f.Raw.Pix = f.Raw.Pix[1:] },
		"too few rows":      func(f *recon.Frame) { f.Schedule.Rows = f.Schedule.Rows[1:] },
		"no clock":          func(f *recon.Frame) { f.Schedule.Sensor.Clock = 0 },
		"an unknown mosaic": func(f *recon.Frame) { f.Schedule.Sensor.Mosaic = 9 },
		"black above white": func(f *recon.Frame) { f.Schedule.Sensor.BlackLevel = 2000 },
	} {
		s, err := addrgen.Compile(sensor, addrgen.Shot{Exposures: []time.Duration{time.Millisecond}})
		if err != nil {
			t.Fatal(err)
		}
		good := recon.Frame{Raw: raster.NewRaw(16, 16, 10), Schedule: s}
		f, opt, dst := recon.Frame{Raw: raster.NewRaw(16, 16, 10), Schedule: s.Clone()}, recon.Options{}, new(raster.Image)
		spoil(&f)
		for decoder, err := range map[string]error{
			"Plain":       errorOf(recon.Plain(f, opt)),
			"HDR":         errorOf(recon.HDR(f, opt)),
			"Bracket":     errorOf(recon.Bracket([]recon.Frame{good, f}, opt)),
			"Pair":        errorOf(recon.Pair(f, good)),
			"Deskew":      errorOf(recon.Deskew(f, opt)),
			"Frames":      errorOf(recon.Frames(f, 1, opt)),
			"Video":       errorOf(recon.Video(f, 2, opt)),
			"MeterRows":   errorOf(recon.MeterRows(f, opt)),
			"MeterMotion": errorOf(recon.MeterMotion(f, f, opt)),
			"ClippedRows": errorOf(recon.ClippedRows(f, s)),
			"Show":        errorOf(new(recon.LiveHDR).Show(nil, f)),
			"LiveHDR":     new(recon.LiveHDR).Decode(dst, f),
			"LiveBracket": new(recon.LiveBracket).Decode(dst, f),
			"LiveAverage": new(recon.LiveAverage).Decode(dst, f),
		} {
			if err == nil {
				t.Errorf("%s took a frame with %s", decoder, name)
			}
		}
	}
}

func TestShowGivesNothingForABrokenPicture(t *testing.T) {
	for _, light := range []*raster.Image{nil, {}, raster.NewImage(4, 4, 2), {Width: 4, Height: 4, Channels: 1}} {
		if recon.Show(nil, light) != nil {
			t.Errorf("%+v was shown", light)
		}
	}
}
