//go:build unix

package backend_test

import (
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/boards/internal/backend"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/internal/testtool"
	"github.com/rowcam/rowcam/raster"
)

// dma is a port whose pixels cost what a driver's do: one copy out of its buffer.
type dma struct {
	backend.Port
	buffer []uint16
}

func (d dma) Read(dst *raster.Raw) error {
	copy(dst.Pix, d.buffer)
	return nil
}

func processorTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func reportShare(b *testing.B, before time.Duration) {
	b.ReportMetric(100*float64(processorTime(b)-before)/float64(b.N)/float64(time.Second/30), "%core")
}

// BenchmarkPipeline streams 640×480 at 30 frames/s in real time, and reports the share of a core that
// the whole process takes. That includes the emulated sensor's timing and sequencer, but no rendering.
// The floor is what any program pays: waking for each frame's start and end, and one copy of its pixels.
func BenchmarkPipeline(b *testing.B) {
	b.Run("floor", func(b *testing.B) {
		from, to := slices.Repeat([]uint16{1}, 640*480), slices.Repeat([]uint16{2}, 640*480)
		before := processorTime(b)
		for range b.N {
			time.Sleep(10 * ms)
			time.Sleep(time.Second/30 - 10*ms)
			copy(to, from)
		}
		reportShare(b, before)
	})
	shot := func(exposure time.Duration) camera.Shot {
		return camera.Shot{Exposure: exposure, FrameTime: time.Second / 30}
	}
	for _, c := range []struct {
		name    string
		control addrgen.Control
		burst   []camera.Shot
	}{
		{"ordinary/bracket", addrgen.OneExposure, []camera.Shot{shot(ms), shot(8 * ms)}},
		{"coded/steady", addrgen.TwoPointers, []camera.Shot{shot(ms)}},
		{"coded/bracket", addrgen.TwoPointers, []camera.Shot{shot(ms), shot(8 * ms)}},
	} {
		b.Run(c.name, func(b *testing.B) {
			s := testtool.Sensor(640, 480)
			s.Control = c.control
			r := newRig(b, s, backend.Delays{2, 2, 1})
			if r.Link != nil {
				r.wire(b, addrgen.Gateware{Clock: s.Clock, Memory: 1 << 15})
			}
			r.Port, r.world.Scene, r.world.Clock.RealTime = dma{r.Port, slices.Repeat([]uint16{1}, 640*480)}, nil, true
			cam := r.open(b)
			must(b, cam.Stream(c.burst...))
			for _, f := range take(b, cam, 8) {
				f.Release()
			}

			b.ReportAllocs()
			b.ResetTimer()
			before, frames := processorTime(b), 0
			for f, err := range cam.Frames(b.Context()) {
				must(b, err)
				must(b, f.Err)
				if frames++; frames == b.N {
					break
				}
			}
			reportShare(b, before)
		})
	}
}
