package steer

import (
	"slices"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/recon"
)

// A new order changes every row's noise, so it must be worth it: something has to
// move by half a pixel a frame, and a fifth of the blur has to go.
const (
	leastMotion = 0.5
	worthwhile  = 0.8
)

// Motion returns the loop that reads moving rows first, so that a mid-aligned shot exposes them
// least (Xu et al.). Clipped is told how many rows each new order will overexpose, if any.
func Motion(cam *camera.Sensor, opt recon.Options, clipped func(rows int)) *Loop {
	var before recon.Frame
	var recent []float64
	var order addrgen.Order
	return &Loop{cam: cam, next: func(f *camera.Frame) (camera.Shot, bool, error) {
		shot, earlier, now := f.Shot, before, recon.Frame{Raw: f.Raw, Schedule: f.Schedule}
		if before = now; earlier.Raw == nil {
			recent, order = make([]float64, f.Raw.Height), shot.Order
			return shot, false, nil
		}
		motion, err := recon.MeterMotion(earlier, now, opt)
		if err != nil {
			return shot, false, err
		}
		// New motion counts at once, and old motion fades, since what paused may well go on.
		for row, m := range motion {
			recent[row] = max(m, (recent[row]+m)/2)
		}
		shot.Order = addrgen.ByMotion(recent, f.Raw.Mosaic)
		if slices.Max(recent) < leastMotion || blur(recent, shot.Order) > worthwhile*blur(recent, order) {
			return shot, false, nil
		}
		order = shot.Order

		next, err := cam.Plan(shot)
		if err != nil {
			return shot, false, err
		}
		rows, err := recon.ClippedRows(now, next.Schedule)
		if len(rows) > 0 {
			clipped(len(rows))
		}
		return shot, true, err
	}}
}

// blur returns a measure of the blur that an order adds: a row's exposure grows with its slot.
func blur(motion []float64, order addrgen.Order) (sum float64) {
	for row, m := range motion {
		slot := row
		if order != nil {
			slot = order[row]
		}
		sum += m * float64(slot)
	}
	return sum
}
