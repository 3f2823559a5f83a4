package backend_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/boards/internal/backend"
	"github.com/rowcam/rowcam/boards/internal/model"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/gpio"
	"github.com/rowcam/rowcam/internal/clock"
	"github.com/rowcam/rowcam/internal/testtool"
	"github.com/rowcam/rowcam/raster"
)

const (
	ms         = time.Millisecond
	line       = 100 * time.Microsecond
	rows       = 16
	fullWellAt = 100 * ms
)

// sensor returns a tiny sensor whose readout takes 1.6 ms.
func sensor(control addrgen.Control) addrgen.Sensor {
	s := testtool.Sensor(4, rows)
	s.Control, s.Mosaic, s.Bits, s.BlackLevel, s.LineTime = control, raster.Mono, 16, 0, line
	if !control.Pulsed() {
		s.MinExposure, s.ExposureStep, s.FrameMargin = line, line, 4*line
	}
	return s
}

// witness is a white scene that notes when each row looked at it, and a device that tags frames with that.
type witness struct{ windows [rows]emu.Window }

func (w *witness) Light(dst []emu.RGB, _, y int, from, to time.Duration) {
	w.windows[y] = emu.Window{Open: from, Close: to}
	for i := range dst {
		dst[i] = emu.RGB{1, 1, 1}
	}
}

func (w *witness) Tag(*camera.Frame) any { return *w }
func (*witness) Close() error            { return nil }

// mislabelled compares all that a valid frame claims with what the witness saw and the pixels hold.
func mislabelled(f *camera.Frame) error {
	seen, _ := camera.Tag[witness](f)
	for row := range f.Schedule.Rows {
		truth := seen.windows[f.Region.Min.Y+row]
		if from, to := f.Window(row); from != truth.Open || to != truth.Close {
			return fmt.Errorf("row %d claims %v to %v, but was exposed from %v to %v", row, from, to, truth.Open, truth.Close)
		}
		want := 65535 * f.Gain * float64(f.Schedule.Exposure(row)) / float64(fullWellAt)
		if got := float64(f.Raw.Row(row)[0]); math.Abs(got-min(want, 65535)) > 1 {
			return fmt.Errorf("row %d holds %v, but its exposure and gain make %.0f", row, got, want)
		}
	}
	return nil
}

// rig is an emulated sensor, before it is made a camera.
type rig struct {
	backend.Config
	world *model.World
	conn  gpio.Conn
}

func newRig(t testing.TB, s addrgen.Sensor, delays backend.Delays) *rig {
	r := &rig{world: &model.World{Clock: new(clock.Virtual), Sensor: s, Pixels: emu.Pixels{FullWellAt: fullWellAt}, Scene: new(witness)}}
	r.Config = r.world.Ordinary(delays)
	if s.Control.Pulsed() {
		r.wire(t, addrgen.Gateware{Clock: s.Clock, Memory: 4096})
	}
	r.MinGain, r.MaxGain = 1, 8
	return r
}

// wire puts the sensor on a sequencer.
func (r *rig) wire(t testing.TB, g addrgen.Gateware) {
	config, err := r.world.Coded(g, r.Delays)
	if err != nil {
		t.Fatal(err)
	}
	r.Config, r.conn = config, config.Port.(gpio.Conn)
}

func (r *rig) open(t testing.TB) *camera.Sensor {
	cam := camera.New(backend.New(r.Config))
	if w, ok := r.world.Scene.(*witness); ok {
		cam.Attach(w)
	}
	t.Cleanup(func() {
		if err := cam.Close(); err != nil {
			t.Error(err)
		}
	})
	return cam
}

// take returns the next n frames, which stay the caller's.
func take(t testing.TB, cam *camera.Sensor, n int) (frames []*camera.Frame) {
	t.Helper()
	for f, err := range cam.Frames(t.Context()) {
		if err != nil {
			t.Fatal(err)
		}
		if frames = append(frames, f.Keep()); len(frames) == n {
			break
		}
	}
	return frames
}

// faults stands between a back end and its sensor. Each field is the chance of a fault at each opportunity.
type faults struct {
	drop, damage, repeat float64 // a buffer
	missSync             float64
	uncounted            float64 // the receiver misses a whole frame, and does not count it
	stall, lateWrite     float64 // the host is held up for some frames

	backend.Port
	registers backend.Registers
	conn      gpio.Conn
	clock     *clock.Virtual
	rng       *rand.Rand
	again     *backend.Event
	hidden    map[uint32]bool
	behind    uint32 // frames that were not counted
}

func (r *rig) inject(t testing.TB, f faults) {
	f.Port, f.registers, f.clock, f.rng = r.Port, r.Registers, r.world.Clock, rand.New(rand.NewPCG(1, 2))
	r.Port, r.Registers = &f, &f
	if r.conn != nil {
		f.conn, r.conn = r.conn, &f
		var err error
		if r.Link, err = gpio.OpenLink(&f); err != nil {
			t.Fatal(err)
		}
	}
}

func (f *faults) strikes(chance float64) bool { return f.rng.Float64() < chance }

func (f *faults) holdUp(chance float64) {
	if f.strikes(chance) {
		_ = f.clock.Advance(context.Background(), f.clock.Now()+time.Duration(math.Exp2(f.rng.Float64()*9)*float64(line)))
	}
}

func (f *faults) Write(c backend.Control, v backend.Values) error {
	f.holdUp(f.lateWrite)
	return f.registers.Write(c, v)
}

func (f *faults) Tx(w, r []byte) error {
	f.holdUp(f.lateWrite / 10) // there are many transfers to a frame
	return f.conn.Tx(w, r)
}

func (f *faults) Start() error {
	f.again, f.hidden, f.behind = nil, map[uint32]bool{}, 0
	return f.Port.Start()
}

func (f *faults) Wait(ctx context.Context, timeout time.Duration) (backend.Event, error) {
	if again := f.again; again != nil {
		f.again = nil
		return *again, nil
	}
	for {
		f.holdUp(f.stall)
		event, err := f.Port.Wait(ctx, timeout)
		switch {
		case err != nil:
			return event, err
		case !event.Done && f.strikes(f.uncounted):
			f.hidden[event.Sequence] = true
			f.behind++
			continue
		case event.Done && f.hidden[event.Sequence]:
			delete(f.hidden, event.Sequence)
			continue
		case event.Done && f.strikes(f.drop), !event.Done && f.strikes(f.missSync):
			continue
		}
		// The count starts just short of wrapping.
		event.Sequence += math.MaxUint32 - 20 - f.behind
		event.Damaged = event.Done && f.strikes(f.damage)
		if event.Done && f.strikes(f.repeat) {
			f.again = &event
		}
		return event, nil
	}
}
