package main

import (
	"image"
	"math/rand/v2"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

// A benchPath is one thing that bench times.
type benchPath struct {
	name, about string
	prepare     benchSetup
}

// A benchSetup adapts the sensor to its path, and returns the work of one frame.
type benchSetup func(sensor *addrgen.Sensor) (frame func() error, err error)

var benchPaths = []benchPath{
	{"unpack", "MIPI RAW10 to 16 bits", benchUnpack},
	{"hdr-live", "three exposures, mono, raw to 8 bits", benchLive(raster.Mono, benchHDR, newLiveHDR)},
	{"hdr-live-bayer", "the same, demosaicked", benchLive(raster.RGGB, benchHDR, newLiveHDR)},
	{"deskew-live", "two fields, mono, raw to 8 bits", benchLive(raster.Mono, benchFields, newLiveDeskewer)},
	{"deskew-live-bayer", "the same, demosaicked", benchLive(raster.RGGB, benchFields, newLiveDeskewer)},
	{"plain", "Bayer, raw to linear light", benchStill(raster.RGGB, benchHDR, recon.Plain)},
	{"hdr", "best quality, Bayer", benchStill(raster.RGGB, benchHDR, recon.HDR)},
	{"deskew", "best quality, Bayer", benchStill(raster.RGGB, benchFields, recon.Deskew)},
	{"video", "one mono snapshot, of at most 256x256, to 32 frames", benchVideo},
}

type benchShot struct {
	readout   string
	exposures []time.Duration
}

var (
	benchHDR    = benchShot{"staggered:3", []time.Duration{time.Millisecond, 2 * time.Millisecond, 8 * time.Millisecond}}
	benchFields = benchShot{"interlaced:2", []time.Duration{100 * time.Microsecond}}
)

func newLiveHDR() liveDecoder { return new(recon.LiveHDR) }

func newLiveDeskewer() liveDecoder {
	return &recon.Deskewer{Options: recon.Options{Quality: recon.Live}}
}

func benchUnpack(sensor *addrgen.Sensor) (func() error, error) {
	stride := (sensor.Width + 3) / 4 * 5
	packed, raw := make([]byte, stride*sensor.Height), raster.NewRaw(sensor.Width, sensor.Height, 10)
	for i := range packed {
		packed[i] = byte(i) // untouched pages would all be one page of zeros, which stays in the cache
	}
	return func() error {
		for y := range raw.Height {
			kernel.Unpack10(raw.Row(y), packed[y*stride:])
		}
		return nil
	}, nil
}

func benchLive(mosaic raster.Mosaic, shot benchShot, newDecoder func() liveDecoder) benchSetup {
	return func(sensor *addrgen.Sensor) (func() error, error) {
		sensor.Mosaic = mosaic
		f, err := shot.expose(*sensor)
		if err != nil {
			return nil, err
		}
		var shown image.Image
		decoder := newDecoder()
		frame := func() (err error) {
			shown, err = decoder.Show(shown, f)
			return err
		}
		return frame, frame() // the first frame allocates, and is not timed
	}
}

func benchStill[T any](mosaic raster.Mosaic, shot benchShot, decode func(recon.Frame, recon.Options) (T, error)) benchSetup {
	return func(sensor *addrgen.Sensor) (func() error, error) {
		sensor.Mosaic = mosaic
		f, err := shot.expose(*sensor)
		return func() error {
			_, err := decode(f, recon.Options{})
			return err
		}, err
	}
}

func benchVideo(sensor *addrgen.Sensor) (frame func() error, err error) {
	sensor.Width, sensor.Height = min(sensor.Width, 256), min(sensor.Height, 256)
	if sensor.Wiring, err = addrgen.ParseWiring("lattice", sensor.Width, sensor.Height); err != nil {
		return nil, err
	}
	return benchStill(raster.Mono, benchShot{"rolling", benchFields.exposures}, func(f recon.Frame, opt recon.Options) ([]*raster.Image, error) {
		return recon.Video(f, min(32, sensor.Height), opt)
	})(sensor)
}

// expose makes a noisy frame of random tiles that pan by 16 pixels during the
// readout. The emulator's scenes would take a small board longer than the timing does.
func (b benchShot) expose(sensor addrgen.Sensor) (recon.Frame, error) {
	order, err := addrgen.ParseOrder(b.readout, sensor)
	if err != nil {
		return recon.Frame{}, err
	}
	s, err := addrgen.Compile(sensor, addrgen.Shot{Order: order, Exposures: b.exposures})
	if err != nil {
		return recon.Frame{}, err
	}
	rng := rand.New(rand.NewPCG(1, 1))
	var tiles [64][64]float64
	for i := range 64 * 64 {
		tiles[i/64][i%64] = rng.Float64() * rng.Float64() / 2
	}
	raw := raster.NewRaw(sensor.Width, sensor.Height, sensor.Bits)
	for y, row := range s.Rows {
		gain := float64(raw.White()-sensor.BlackLevel) * float64(s.Exposure(y)) / float64(b.exposures[0])
		pan, counts := 16*row.Slot/sensor.Height, raw.Row(y)
		for x := range counts {
			light := tiles[y/37%64][(x+pan)/37%64] + tiles[y/7%64][(x+pan)/7%64]/4
			counts[x] = uint16(min(sensor.BlackLevel+int(gain*light)+rng.IntN(8), raw.White()))
		}
	}
	return recon.Frame{Raw: raw, Schedule: s}, nil
}
