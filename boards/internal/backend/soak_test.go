package backend_test

import (
	"errors"
	"image"
	"math/rand/v2"
	"runtime"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/boards/internal/backend"
	"github.com/rowcam/rowcam/camera"
)

var everyFault = faults{drop: 0.01, damage: 0.005, repeat: 0.002, missSync: 0.01, uncounted: 0.003, stall: 0.005, lateWrite: 0.005}

// TestSoak runs 100,000 frames of random bursts through every fault, on each kind of back end.
func TestSoak(t *testing.T) {
	for _, c := range []struct {
		name    string
		control addrgen.Control
		delays  backend.Delays
		frames  int
		change  func(*testing.T, *rig)
	}{
		{name: "delays of the IMX477", control: addrgen.OneExposure, delays: backend.Delays{3, 2, 2}, frames: 100_000},
		{name: "delays of the IMX219", control: addrgen.OneExposure, delays: backend.Delays{2, 2, 1}, frames: 10_000},
		{name: "two exposures", control: addrgen.TwoExposures, delays: backend.Delays{1, 1, 1}, frames: 10_000},
		{name: "exposure slower than frame time", control: addrgen.OneExposure, delays: backend.Delays{2, 4, 1}, frames: 10_000},
		{name: "cropped in software", control: addrgen.OneExposure, delays: backend.Delays{2, 2, 2}, frames: 10_000, change: func(_ *testing.T, r *rig) { r.SetWindow = nil }},
		{name: "no frame sync", control: addrgen.OneExposure, delays: backend.Delays{2, 2, 2}, frames: 10_000, change: withoutFrameSync},
		{name: "two pointers", control: addrgen.TwoPointers, frames: 100_000},
		{name: "shared bus and slow gain", control: addrgen.SharedBus, delays: backend.Delays{backend.Gain: 2}, frames: 10_000},
		{name: "sequencer without frame sync", control: addrgen.TwoPointers, frames: 10_000, change: withoutFrameSync},
		{name: "small FPGA", control: addrgen.TwoPointers, frames: 10_000, change: withMemory(8*rows + 32)},
		{name: "no room for bridges", control: addrgen.TwoPointers, frames: 2_000, change: withMemory(7 * rows)},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := newRig(t, sensor(c.control), c.delays)
			r.inject(t, everyFault)
			if c.change != nil {
				c.change(t, r)
			}
			soak(t, r.open(t), c.frames)
		})
	}
}

func withoutFrameSync(t *testing.T, r *rig) {
	r.inject(t, faults{missSync: 1})
	r.NoFrameSync = true
}

func withMemory(words int) func(*testing.T, *rig) {
	return func(t *testing.T, r *rig) {
		r.wire(t, addrgen.Gateware{Clock: r.Sensor.Clock, Memory: words})
		r.MinGain, r.MaxGain = 1, 8
		r.inject(t, everyFault)
	}
}

// randomBurst numbers its shots from 0 in the low bits of their IDs, which also hold its length.
func randomBurst(rng *rand.Rand, control addrgen.Control, id int) []camera.Shot {
	exposure := func() time.Duration { return line + time.Duration(rng.IntN(int(8*ms))) }
	burst := make([]camera.Shot, 1+rng.IntN(5))
	for i := range burst {
		shot := camera.Shot{ID: id<<8 | len(burst)<<4 | i, Exposure: exposure(), Gain: float64(1 + rng.IntN(4))}
		if control != addrgen.OneExposure && rng.IntN(2) == 0 {
			shot.RowExposures = []time.Duration{exposure(), exposure()}
		}
		if rng.IntN(4) == 0 {
			shot.FrameTime = 12 * ms
		}
		if rng.IntN(50) == 0 {
			shot.Region = image.Rect(0, 2+rng.IntN(4), 4, 12)
		} else if control.Pulsed() {
			shot.Order = rng.Perm(rows)
		}
		burst[i] = shot
	}
	return burst
}

func soak(t *testing.T, cam *camera.Sensor, frames int) {
	rng := rand.New(rand.NewPCG(3, 4))
	var (
		bursts        int   // odd ones are streamed
		captured      []int // IDs not yet seen
		last          camera.Frame
		lastValid     time.Duration
		reasons       = map[error]int{}
		early, finish runtime.MemStats
	)
	submit := func(how func(...camera.Shot) error, parity int) {
		bursts += 2
		burst := randomBurst(rng, cam.Info().Control, bursts+parity)
		if err := how(burst...); err != nil {
			t.Fatal(err)
		}
		for _, shot := range burst[:len(burst)*(1-parity)] {
			captured = append(captured, shot.ID)
		}
	}
	submit(cam.Stream, 1)
	last.Number, last.Shot.ID = -1, 1<<4

	for f, err := range cam.Frames(t.Context()) {
		if err != nil {
			t.Fatal(err)
		}
		id, before := f.Shot.ID, last.Shot.ID
		if f.Number != last.Number+1 {
			t.Fatalf("frame %d follows frame %d", f.Number, last.Number)
		}
		if ended := before&15+1 == before>>4&15; ended && id&15 != 0 || !ended && id != before+1 {
			t.Fatalf("frame %d: shot %#x follows shot %#x, which breaks a burst", f.Number, id, before)
		}
		if id>>8&1 == 0 {
			if len(captured) == 0 || captured[0] != id {
				t.Fatalf("frame %d: got shot %#x, but the shots due are %#x", f.Number, id, captured)
			}
			captured = captured[1:]
		}
		if (f.Err == nil) != (f.Raw != nil) {
			t.Fatalf("frame %d has error %v and pixels %v", f.Number, f.Err, f.Raw)
		}
		if f.Err == nil {
			if err := mislabelled(f); err != nil {
				t.Fatalf("frame %d: %v", f.Number, err)
			}
			_, closed := f.Span()
			if closed <= lastValid {
				t.Fatalf("frame %d repeats an earlier one", f.Number)
			}
			lastValid = closed
		}
		for _, reason := range []error{nil, camera.ErrDropped, camera.ErrLate, camera.ErrUnmatched} {
			if errors.Is(f.Err, reason) {
				reasons[reason]++
			}
		}

		last = *f
		if int(f.Number) == frames/10 {
			runtime.GC()
			runtime.ReadMemStats(&early)
		}
		switch more := int(f.Number) < frames-1; {
		case !more && len(captured) == 0:
			runtime.GC()
			runtime.ReadMemStats(&finish)
			t.Logf("%d frames: %d valid, %d dropped, %d late, %d unmatched; heap %d KiB after a tenth, %d KiB at the end", f.Number+1,
				reasons[nil], reasons[camera.ErrDropped], reasons[camera.ErrLate], reasons[camera.ErrUnmatched], early.HeapAlloc>>10, finish.HeapAlloc>>10)
			if reasons[nil] < frames*3/4 || reasons[camera.ErrDropped] == 0 || reasons[camera.ErrUnmatched] == 0 {
				t.Error("the faults should spoil some frames, and leave most")
			}
			if finish.HeapAlloc > early.HeapAlloc+256<<10 {
				t.Error("memory grew")
			}
			return
		case more && rng.IntN(5) == 0:
			submit(cam.Capture, 0)
		case more && rng.IntN(20) == 0:
			submit(cam.Stream, 1)
		}
	}
}
