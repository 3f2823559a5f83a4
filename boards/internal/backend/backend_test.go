package backend_test

import (
	"context"
	"errors"
	"image"
	"math/rand/v2"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/boards/internal/backend"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/raster"
)

// eachKind runs a test on an ordinary sensor and on a coded one.
func eachKind(t *testing.T, test func(*testing.T, *rig)) {
	t.Run("ordinary", func(t *testing.T) { test(t, newRig(t, sensor(addrgen.OneExposure), backend.Delays{3, 2, 2})) })
	t.Run("coded", func(t *testing.T) { test(t, newRig(t, sensor(addrgen.TwoPointers), backend.Delays{})) })
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestWithoutFaultsEveryFrameIsValid(t *testing.T) {
	for _, control := range []addrgen.Control{addrgen.OneExposure, addrgen.TwoExposures, addrgen.TwoPointers, addrgen.SharedBus} {
		for gainDelay := 1; gainDelay <= 3; gainDelay++ {
			cam := newRig(t, sensor(control), backend.Delays{3, 2, gainDelay}).open(t)
			rng := rand.New(rand.NewPCG(5, uint64(gainDelay)))
			for i := range 150 {
				burst := randomBurst(rng, control, i)
				must(t, cam.Stream(burst[:rng.IntN(len(burst)+1)]...))
				must(t, cam.Capture(burst...))
				for _, f := range take(t, cam, len(burst)) {
					if f.Err == nil {
						f.Err = mislabelled(f)
					}
					if f.Err != nil {
						t.Fatalf("%s, gain delay %d, frame %d: %v", control, gainDelay, f.Number, f.Err)
					}
				}
			}
		}
	}
}

// The witness must be able to catch a lie, or the other tests prove nothing.
func TestWrongDelayIsCaughtByTheWitness(t *testing.T) {
	r := newRig(t, sensor(addrgen.OneExposure), backend.Delays{2, 2, 2})
	r.Delays[backend.Exposure] = 1
	cam := r.open(t)
	must(t, cam.Stream(camera.Shot{Exposure: ms, FrameTime: 5 * ms}, camera.Shot{Exposure: 2 * ms, FrameTime: 5 * ms}))
	if f := take(t, cam, 4)[3]; f.Err != nil || mislabelled(f) == nil {
		t.Errorf("a profile with the wrong delay went unnoticed (%v)", f.Err)
	}
}

func TestBracketRunsAtFullRate(t *testing.T) {
	eachKind(t, func(t *testing.T, r *rig) {
		const frameTime = 8 * ms
		cam := r.open(t)
		var bracket []camera.Shot
		for i, exposure := range []time.Duration{ms, 4 * ms, 2 * ms} {
			bracket = append(bracket, camera.Shot{Exposure: exposure, Gain: float64(1 + i), FrameTime: frameTime})
		}
		must(t, cam.Stream(bracket...))
		frames := take(t, cam, 31)
		if took := frames[30].Start - frames[0].Start; took != 30*frameTime {
			t.Errorf("30 frames took %v, not %v", took, 30*frameTime)
		}
	})
}

func TestStallInASteadyStreamIsReported(t *testing.T) {
	eachKind(t, func(t *testing.T, r *rig) {
		const frameTime, stall = 5 * ms, 40
		cam := r.open(t)
		must(t, cam.Stream(camera.Shot{Exposure: ms, FrameTime: frameTime}))
		first := take(t, cam, 5)[4]
		must(t, r.world.Clock.Advance(t.Context(), r.Clock.Now()+stall*frameTime))
		frames := take(t, cam, 2*stall)
		last := frames[len(frames)-1]
		if gap := time.Duration(last.Number-first.Number) * frameTime; last.Err != nil || last.Start-first.Start != gap {
			t.Errorf("frames %d and %d lie %v apart, so some vanished (%v)", first.Number, last.Number, last.Start-first.Start, last.Err)
		}
		// Four buffers were there to be filled.
		if dropped := len(slices.DeleteFunc(frames, func(f *camera.Frame) bool { return !errors.Is(f.Err, camera.ErrDropped) })); dropped < stall-4 || dropped > stall {
			t.Errorf("%d frames were dropped in a stall of %d", dropped, stall)
		}
	})
}

func TestActionsKeepTheirTime(t *testing.T) {
	eachKind(t, func(t *testing.T, r *rig) {
		cam := r.open(t)
		for _, latency := range []time.Duration{0, ms, 200 * ms} {
			for from := range camera.LastClose + 1 {
				var calls []time.Duration
				action := camera.Action{From: from, Offset: -line, Latency: latency, Do: func() error {
					calls = append(calls, r.Clock.Now())
					return nil
				}}
				shot := camera.Shot{Exposure: 3 * ms, Actions: []camera.Action{action}}
				frames, err := cam.Shoot(t.Context(), shot, camera.Shot{Exposure: 7 * ms}, shot)
				must(t, err)
				for i, f := range []*camera.Frame{frames[0], frames[2]} {
					if off := calls[i] + latency - f.Start - action.Time(f.Schedule); off.Abs() > time.Microsecond || len(calls) != 2 {
						t.Errorf("anchor %d, latency %v: call %d of %d was %v off", from, latency, i, len(calls), off)
					}
				}
			}
		}
	})
}

// broken is a port that fails after some events.
type broken struct {
	backend.Port
	events int
	fail   func(backend.Event) (backend.Event, error)
}

func (b *broken) Wait(ctx context.Context, timeout time.Duration) (backend.Event, error) {
	event, err := b.Port.Wait(ctx, timeout)
	if b.events--; b.events < 0 && err == nil {
		return b.fail(event)
	}
	return event, err
}

func TestBrokenCameraEndsInAnError(t *testing.T) {
	for want, fail := range map[string]func(backend.Event) (backend.Event, error){
		syscall.ENODEV.Error():     func(e backend.Event) (backend.Event, error) { return e, syscall.ENODEV },
		"check the sensor's cable": func(e backend.Event) (backend.Event, error) { return e, backend.ErrSilent },
		"keeps reporting":          func(e backend.Event) (backend.Event, error) { e.Done = false; return e, nil },
		"no new frame":             func(backend.Event) (backend.Event, error) { return backend.Event{Done: true}, nil },
	} {
		eachKind(t, func(t *testing.T, r *rig) {
			r.Port = &broken{r.Port, 20, fail}
			cam := r.open(t)
			must(t, cam.Capture(slices.Repeat([]camera.Shot{{Exposure: ms}}, 5000)...))
			frames := 0
			for _, err := range cam.Frames(t.Context()) {
				if err == nil {
					frames++
				} else if !strings.Contains(err.Error(), want) {
					t.Errorf("got %q, want %q", err, want)
				}
			}
			if frames != 5000 || cam.Capture(camera.Shot{Exposure: ms}) == nil {
				t.Errorf("%d of 5000 shots came back, or the dead camera takes more", frames)
			}
		})
	}
}

// homeMade is a receiver that sees no frame start, swallows its first frames, counts
// from 0 after them, and stamps each buffer when it arrives.
type homeMade struct {
	backend.Port
	swallow uint32
}

func (h homeMade) Wait(ctx context.Context, timeout time.Duration) (backend.Event, error) {
	for {
		if event, err := h.Port.Wait(ctx, timeout); err != nil || event.Done && event.Sequence >= h.swallow {
			event.Sequence, event.Time = event.Sequence-h.swallow, event.Time+rows*line
			return event, err
		}
	}
}

func TestArrivalTimesTieFrameCounts(t *testing.T) {
	for swallow := range uint32(3) {
		r := newRig(t, sensor(addrgen.TwoPointers), backend.Delays{})
		r.Port, r.NoFrameSync, r.FreeRunning = homeMade{r.Port, swallow}, true, true
		cam := r.open(t)
		must(t, cam.Stream(camera.Shot{Exposure: ms}, camera.Shot{Exposure: 3 * ms}, camera.Shot{Exposure: line}))
		for _, f := range take(t, cam, 30) {
			if f.Err == nil {
				must(t, mislabelled(f))
			} else if swallow == 0 || f.Number > int64(swallow) {
				t.Errorf("%d swallowed, frame %d: %v", swallow, f.Number, f.Err)
			}
		}
	}
}

func TestWrongLineTimeIsReported(t *testing.T) {
	r := newRig(t, sensor(addrgen.OneExposure), backend.Delays{2, 2, 2})
	r.Sensor.LineTime /= 2
	cam := r.open(t)
	must(t, cam.Stream(camera.Shot{Exposure: 2 * line}))
	for _, f := range take(t, cam, 20) {
		if !errors.Is(f.Err, camera.ErrUnmatched) {
			t.Fatalf("frame %d: got %v", f.Number, f.Err)
		}
	}
}

// photograph returns one frame of a still picture.
func photograph(t *testing.T, s addrgen.Sensor, shot camera.Shot, change func(*rig)) *camera.Frame {
	s.Width, s.Mosaic = 32, raster.GRBG
	r := newRig(t, s, backend.Delays{2, 2, 2})
	picture := raster.NewImage(s.Width, s.Height, 3)
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range picture.Pix {
		picture.Pix[i] = 20 * rng.Float32()
	}
	r.world.Scene = scene.Picture(picture, s.Width, s.Height)
	change(r)
	frames, err := r.open(t).Shoot(t.Context(), shot)
	must(t, err)
	must(t, frames[0].Schedule.Validate())
	return frames[0]
}

func TestSoftwareCropsAndBinsAsTheSensorDoes(t *testing.T) {
	for _, c := range []struct {
		asked, want image.Rectangle
		bin         int
	}{
		{image.Rect(3, 1, 20, 12), image.Rect(4, 2, 20, 12), 1},
		{image.Rectangle{}, image.Rect(0, 0, 32, 16), 2},
		{image.Rect(2, 2, 31, 15), image.Rect(2, 2, 26, 14), 3},
	} {
		shot := camera.Shot{Exposure: 4 * ms, Region: c.asked, Bin: c.bin}
		onSensor := photograph(t, sensor(addrgen.OneExposure), shot, func(*rig) {})
		inSoftware := photograph(t, sensor(addrgen.OneExposure), shot, func(r *rig) { r.SetWindow = nil })
		near := func(a, b uint16) bool { return max(a, b)-min(a, b) <= 1 }
		if onSensor.Region != c.want || inSoftware.Region != c.want || !slices.EqualFunc(onSensor.Raw.Pix, inSoftware.Raw.Pix, near) {
			t.Errorf("%v binned by %d: regions %v and %v, or their pixels, differ", c.asked, c.bin, onSensor.Region, inSoftware.Region)
		}
	}
}

func TestRowsComeInRowOrderUnderAnyWiring(t *testing.T) {
	plain := photograph(t, sensor(addrgen.TwoPointers), camera.Shot{Exposure: 4 * ms}, func(*rig) {})
	for _, wiring := range []addrgen.Wiring{{}, {Kind: addrgen.WiredLattice, A: 5, B: 3}, {Kind: addrgen.WiredRandom, Seed: 7}} {
		s := sensor(addrgen.TwoPointers)
		s.Wiring, s.Mosaic = wiring, raster.GRBG
		order, err := addrgen.ParseOrder("random", s)
		must(t, err)
		if f := photograph(t, s, camera.Shot{Exposure: 4 * ms, Order: order}, func(*rig) {}); !slices.Equal(f.Raw.Pix, plain.Raw.Pix) {
			t.Errorf("wiring %v: a still scene differs from its rolling shutter picture", wiring)
		}
	}
}
