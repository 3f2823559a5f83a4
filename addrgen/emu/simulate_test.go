package emu_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/seqtest"
	"github.com/rowcam/rowcam/internal/testtool"
	"github.com/rowcam/rowcam/raster"
)

// glow is light that is the same everywhere, and changes steadily if at all.
type glow func(at time.Duration) emu.RGB

func (g glow) Light(dst []emu.RGB, _, _ int, from, to time.Duration) {
	for i := range dst {
		dst[i] = g((from + to) / 2)
	}
}

func steady(c emu.RGB) glow { return func(time.Duration) emu.RGB { return c } }

// In rising light, a count tells both how long and when its pixel was exposed.
func TestEveryPixelIsExposedAsScheduled(t *testing.T) {
	const frames = 3
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 5))
		sensor := seqtest.RandomSensor(rng, addrgen.Gateware{Clock: 50e6, Memory: 1 << 16, AddressBits: 16, Buses: 2})
		sensor.Wiring = []addrgen.Wiring{{}, {Kind: addrgen.WiredLattice, A: 1, B: 3}, {Kind: addrgen.WiredRandom, Seed: seed}}[seed%3]
		s, err := addrgen.Compile(sensor, testtool.RandomShotFor(rng, sensor))
		if err != nil {
			t.Fatal(err)
		}
		rise := glow(func(at time.Duration) emu.RGB {
			v := float32(at) / float32((frames+1)*s.FrameTime())
			return emu.RGB{v, v, v}
		})
		_, longest := s.ExposureRange()
		lines, frame := sensor.Wiring.Lines(sensor.Width, sensor.Height), 0
		for raw, err := range emu.SimulateFrames(s, rise, emu.Pixels{FullWellAt: longest}, frames) {
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			for i, count := range raw.Pix {
				line := int(lines[i])
				light := float64(rise(s.Duration(addrgen.Ticks(frame)*s.Period) + s.Middle(line))[0])
				scale := float64(raw.White()-raw.BlackLevel) / float64(longest)
				// Times are rounded to the nanosecond, and counts to one.
				if want := float64(raw.BlackLevel) + light*float64(s.Exposure(line))*scale; math.Abs(float64(count)-want) > 1+2*scale {
					t.Fatalf("seed %d, frame %d, pixel %d: %d, want %.1f", seed, frame, i, count, want)
				}
			}
			frame++
		}
		if frame != frames {
			t.Fatalf("seed %d: %d frames", seed, frame)
		}
	}
}

func TestMosaicGainAndClipping(t *testing.T) {
	sensor := testtool.Sensor(2, 2)
	sensor.Bits, sensor.BlackLevel, sensor.Mosaic = 10, 23, raster.GBRG
	s := testtool.Compile(t, sensor, "rolling", time.Millisecond)
	raw, err := emu.Simulate(s, steady(emu.RGB{0.1, 0.2, float32(math.Inf(1))}), emu.Pixels{Gain: 2})
	if want := []uint16{423, 1023, 223, 423}; err != nil || !slices.Equal(raw.Pix, want) {
		t.Errorf("got %v, %v; want %v", raw, err, want)
	}
}

func TestNoiseIsPhotonPlusReadNoise(t *testing.T) {
	s := testtool.Compile(t, testtool.Sensor(400, 200), "rolling", time.Millisecond)
	pixels := emu.TypicalPixels()
	for _, electrons := range []float64{0, 5, 15, 20, 5000} {
		v := float32(electrons / pixels.FullWell)
		raw, err := emu.Simulate(s, steady(emu.RGB{v, v, v}), pixels)
		if err != nil {
			t.Fatal(err)
		}
		var mean, variance float64
		for _, count := range raw.Pix {
			off := float64(int(count)-raw.BlackLevel)/float64(raw.White()-raw.BlackLevel)*pixels.FullWell - electrons
			mean, variance = mean+off/float64(len(raw.Pix)), variance+off*off/float64(len(raw.Pix))
		}
		want := electrons + pixels.ReadNoise*pixels.ReadNoise
		if math.Abs(mean) > 0.015*math.Sqrt(want) || math.Abs(variance/want-1) > 0.03 {
			t.Errorf("%v electrons: off by %.2f with variance %.1f, want %.1f", electrons, mean, variance, want)
		}
	}
}

func TestNoiseFollowsSeedAndFrame(t *testing.T) {
	s := testtool.Compile(t, testtool.Sensor(16, 40), "rolling", time.Millisecond)
	shoot := func(seed, frame uint64) []uint16 {
		pixels := emu.TypicalPixels()
		pixels.Seed, pixels.Frame = seed, frame
		raw, err := emu.Simulate(s, steady(emu.RGB{0.5, 0.5, 0.5}), pixels)
		if err != nil {
			t.Fatal(err)
		}
		return raw.Pix
	}
	first := shoot(1, 0)
	if !slices.Equal(first, shoot(1, 0)) || slices.Equal(first, shoot(2, 0)) || slices.Equal(first, shoot(1, 1)) || slices.Equal(first[:16], first[16:32]) {
		t.Error("noise must repeat for one seed, and differ between seeds, frames and rows")
	}
}

func TestMissingPartsAreErrors(t *testing.T) {
	sensor := addrgen.Sensor{Width: 4, Height: 4, Bits: 8, Control: addrgen.OneExposure, Clock: 1e9, LineTime: time.Microsecond}
	s, err := addrgen.Compile(sensor, addrgen.Shot{Exposures: []time.Duration{time.Millisecond}})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := emu.Simulate(s, nil, emu.Pixels{}); err == nil {
		t.Error("there was a frame of no scene")
	}
	if _, err := emu.Simulate(nil, wall(1), emu.Pixels{}); err == nil {
		t.Error("there was a frame of no schedule")
	}
}
