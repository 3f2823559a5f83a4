package record

import (
	"context"
	"errors"
	"syscall"
	"testing"
	"time"

	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera"
)

func streaming(t *testing.T, realTime bool) *camera.Sensor {
	p, err := boards.Load("emu")
	if err == nil {
		err = p.Override(map[string]string{"size": "32x24"})
	}
	if err != nil {
		t.Fatal(err)
	}
	cam, err := p.Emulate(boards.Emulation{RealTime: realTime})
	if err == nil {
		err = cam.Stream(camera.Shot{Exposure: time.Millisecond, FrameTime: 20 * time.Millisecond})
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cam.Close() })
	return cam
}

func TestStuckDiskOverrunsAndNeverStallsTheCamera(t *testing.T) {
	const settle, count, queue = 2, 12, 3
	unstuck, seen, next := make(chan struct{}), 0, int64(settle)
	r := Recorder{Settle: settle, Count: count, Queue: queue}
	r.See = func(*camera.Frame) error {
		if seen++; seen == settle+count {
			close(unstuck)
		}
		return nil
	}
	r.Save = func(f *camera.Frame) error {
		<-unstuck
		overrun := errors.Is(f.Err, ErrOverrun)
		if last := next == settle+count-1; f.Number != next || overrun != (f.Raw == nil) || !last && overrun != (next >= settle+queue) {
			t.Errorf("frame %d, in place of %d: %v", f.Number, next, f.Err)
		}
		next++
		return nil
	}
	if taken, err := r.Run(t.Context(), streaming(t, true)); taken != count || next != settle+count || err != nil {
		t.Errorf("took %d frames and passed on %d: %v", taken, next-settle, err)
	}
}

func TestVirtualTimeWaitsForASlowDisk(t *testing.T) {
	r := Recorder{Count: 20, Queue: 1, Save: func(f *camera.Frame) error {
		time.Sleep(time.Millisecond)
		return f.Err
	}}
	if taken, err := r.Run(t.Context(), streaming(t, false)); taken != 20 || err != nil {
		t.Errorf("took %d frames: %v", taken, err)
	}
}

func TestFullDiskOrInterruptEndsAnEndlessRecording(t *testing.T) {
	for _, want := range []error{syscall.ENOSPC, nil} {
		ctx, interrupt := context.WithCancel(t.Context())
		saves := 0
		r := Recorder{Save: func(*camera.Frame) error {
			if saves++; saves != 5 {
				return nil
			}
			if want == nil {
				interrupt()
			}
			return want
		}}
		taken, err := r.Run(ctx, streaming(t, false))
		if interrupt(); !errors.Is(err, want) || want != nil && saves != 5 || want == nil && saves != taken {
			t.Errorf("%d frames taken, %d given to save; got %v, want %v", taken, saves, err, want)
		}
	}
}
