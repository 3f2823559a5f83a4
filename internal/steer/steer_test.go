package steer

import (
	"image"
	"math"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/recon"
)

const (
	width, rows = 160, 120
	ms          = time.Millisecond
)

func emulate(t *testing.T, e boards.Emulation) *camera.Sensor {
	p, err := boards.Load("emu")
	if err == nil {
		err = p.Override(map[string]string{"size": "160x120"})
	}
	if err != nil {
		t.Fatal(err)
	}
	cam, err := p.Emulate(e)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cam.Close() })
	return cam
}

// run returns the frames of a closed loop.
func run(t *testing.T, cam *camera.Sensor, loop *Loop, first camera.Shot, n int) (frames []*camera.Frame) {
	if err := cam.Stream(first); err != nil {
		t.Fatal(err)
	}
	defer loop.Wait()
	for f, err := range cam.Frames(t.Context()) {
		if err != nil || f.Err != nil {
			t.Fatal(err, f)
		}
		if err := loop.See(f); err != nil {
			t.Fatal(err)
		}
		if frames = append(frames, f.Keep()); len(frames) == n {
			break
		}
	}
	return frames
}

// dimmed is a scene whose light falls to an eighth at some time.
type dimmed struct {
	emu.Scene
	at time.Duration
}

func (d dimmed) Light(dst []emu.RGB, x, y int, from, to time.Duration) {
	d.Scene.Light(dst, x, y, from, to)
	for i := range dst {
		for c := range dst[i] {
			if from > d.at {
				dst[i][c] /= 8
			}
		}
	}
}

func stillStudio() emu.Scene { return scene.Speed(scene.Studio(width, rows), 0) }

// rowsChanged counts the rows whose exposure differs between successive frames.
func rowsChanged(frames []*camera.Frame) (n int) {
	for i, f := range frames[1:] {
		for row, r := range f.Schedule.Rows {
			if r.Asked != frames[i].Schedule.Rows[row].Asked {
				n++
			}
		}
	}
	return n
}

func TestRowsSettleAndDoNotFlicker(t *testing.T) {
	for _, first := range []time.Duration{100 * time.Microsecond, 2 * ms, 30 * ms} {
		cam := emulate(t, boards.Emulation{Scene: stillStudio(), FullWellAt: ms})
		frames := run(t, cam, Rows(cam, 30*ms, recon.Options{}), camera.Shot{Exposure: first}, 124)
		shortest, longest := frames[123].Schedule.ExposureRange()
		changed := rowsChanged(frames[24:])
		t.Logf("from %v: rows of %v to %v; %d changes of a row in the last 100 frames", first, shortest, longest, changed)
		if longest < 3*shortest || shortest < ms/2 || shortest > 3*ms {
			t.Errorf("from %v: the brightest rows need about 1ms and the darkest far more", first)
		}
		if changed > rows/10 {
			t.Errorf("from %v: a still scene flickers", first)
		}
	}
}

func TestRowsFollowTheLight(t *testing.T) {
	cam := emulate(t, boards.Emulation{Scene: dimmed{stillStudio(), time.Second}, FullWellAt: ms})
	frames := run(t, cam, Rows(cam, 30*ms, recon.Options{}), camera.Shot{Exposure: ms, FrameTime: 25 * ms}, 70)
	before, _ := frames[35].Schedule.ExposureRange()
	after, longest := frames[69].Schedule.ExposureRange()
	if ratio := float64(after) / float64(before); ratio < 5 || ratio > 12 || longest > 25*ms {
		t.Errorf("with an eighth of the light, the shortest row went from %v to %v, and the longest has %v", before, after, longest)
	}
}

func TestFrameRaisesGainOnlyAtTheLongestExposure(t *testing.T) {
	for _, c := range []struct {
		fullWellAt time.Duration
		gained     bool
	}{{100 * time.Microsecond, false}, {40 * ms, true}} {
		cam := emulate(t, boards.Emulation{Scene: stillStudio(), FullWellAt: c.fullWellAt})
		frames := run(t, cam, Frame(cam, 10*ms), camera.Shot{Exposure: 5 * ms}, 40)
		last := frames[39]
		level := last.Histogram(image.Rectangle{}).Quantile(0.98)
		if math.Abs(level-0.8) > 0.1 || last.Gain > 1 != c.gained || c.gained && last.Shot.Exposure != 10*ms || rowsChanged(frames[30:]) > 0 {
			t.Errorf("full well at %v: highlights at %.2f with %v and gain %.2f", c.fullWellAt, level, last.Shot.Exposure, last.Gain)
		}
	}
}

// conveyor is a still scene with a band of rows that slides sideways. The band jumps at some time.
type conveyor struct {
	still, sliding emu.Scene
	jump           time.Duration
}

func (c conveyor) top(at time.Duration) int {
	if at < c.jump {
		return 84
	}
	return 40
}

func (c conveyor) Light(dst []emu.RGB, x, y int, from, to time.Duration) {
	if top := c.top((from + to) / 2); y >= top && y < top+20 {
		c.sliding.Light(dst, x, y, from, to)
		return
	}
	c.still.Light(dst, x, y, from, to)
}

type texture struct{}

func (texture) Light(dst []emu.RGB, x, y int, _, _ time.Duration) {
	for i := range dst {
		u, v := float64(x+i), float64(y)
		grey := float32(0.5 + 0.2*math.Sin(u/2.3+math.Sin(v/3)) + 0.2*math.Sin(u/5.1+v/2.7))
		dst[i] = emu.RGB{grey, grey, grey}
	}
}

func TestMotionReadsMovingRowsFirst(t *testing.T) {
	const frameTime = 10 * ms
	light := conveyor{texture{}, scene.Drift(texture{}, 2, 0, frameTime), 15 * frameTime}
	cam := emulate(t, boards.Emulation{Scene: light, FullWellAt: 3 * ms})
	warnings := 0
	loop := Motion(cam, recon.Options{}, func(int) { warnings++ })
	frames := run(t, cam, loop, camera.Shot{Exposure: ms, Align: addrgen.AlignMid, FrameTime: frameTime}, 35)
	for _, f := range []*camera.Frame{frames[12], frames[34]} {
		top := light.top(f.Start)
		for row := top; row < top+20; row++ {
			if slot := f.Schedule.Rows[row].Slot; slot >= 40 {
				t.Errorf("frame %d reads moving row %d in slot %d", f.Number, row, slot)
			}
		}
	}
	if changed := rowsChanged(frames[6:14]) + rowsChanged(frames[26:]); changed > 0 || warnings == 0 {
		t.Errorf("%d changes of a row under steady motion; %d warnings of clipping", changed, warnings)
	}
}
