package boards_test

import (
	"math"
	"testing"
	"time"

	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/raster"
)

func TestEveryBoardCanBeEmulated(t *testing.T) {
	const grey, fullWellAt = 0.1, 2 * time.Millisecond
	for _, name := range boards.Names() {
		p, err := boards.Load(name)
		if err == nil {
			err = p.Override(map[string]string{"size": "16x16", "line-time": p.Sensor.LineTime.String()})
		}
		if err != nil {
			t.Fatal(err)
		}
		flat := &raster.Image{Pix: []float32{grey}, Width: 1, Height: 1, Channels: 1}
		cam, err := p.Emulate(boards.Emulation{Scene: scene.Picture(flat, p.Sensor.Width, p.Sensor.Height), FullWellAt: fullWellAt, Noiseless: true})
		if err != nil {
			t.Fatal(name, err)
		}
		var bracket []camera.Shot
		for i, exposure := range []time.Duration{fullWellAt, 4 * fullWellAt, 2 * fullWellAt} {
			gain := min(float64(1+i%2), cam.Info().MaxGain)
			bracket = append(bracket, camera.Shot{Exposure: exposure, Gain: gain})
		}
		frames, err := cam.Shoot(t.Context(), bracket...)
		if err != nil {
			t.Fatal(name, err)
		}
		for _, f := range frames {
			want := grey * f.Gain * float64(f.Schedule.Exposure(0)) / float64(fullWellAt)
			if got := float64(int(f.Raw.Pix[0])-f.Raw.BlackLevel) / float64(f.Raw.White()-f.Raw.BlackLevel); math.Abs(got-want) > 0.003 {
				t.Errorf("%s, frame %d: level %.3f, want %.3f", name, f.Number, got, want)
			}
		}
		if err := cam.Close(); err != nil {
			t.Error(name, err)
		}
	}
}

func TestBadEmulationIsRefused(t *testing.T) {
	p, err := boards.Load("emu")
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range []boards.Emulation{{FullWellAt: -1}, {Shake: math.NaN()}, {Shake: -1}, {Subject: 1e9}} {
		if _, err := p.Emulate(e); err == nil {
			t.Errorf("%+v was accepted", e)
		}
	}
}
