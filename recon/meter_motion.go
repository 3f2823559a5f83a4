package recon

import (
	"errors"
	"fmt"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/recon/internal/rowmotion"
)

// MeterMotion returns how far each row's content moves from one frame to the next, in
// pixels, for addrgen.ByMotion and a mid-aligned shot (Xu et al.). The frames may
// differ in exposure and gain, so the answers can be fed back in a loop.
//
// The default method tells motion from noise, favours small fast subjects, and
// smooths the values so that neighbouring rows get similar exposures. Paper is the
// plain mean of each row's optical flow.
func MeterMotion(a, b Frame, opt Options) ([]float64, error) {
	if err := a.checkRowCoded(); err != nil {
		return nil, err
	}
	if err := b.checkRowCoded(); err != nil {
		return nil, err
	}
	if err := sameShape(&a.Schedule.Sensor, &b.Schedule.Sensor); err != nil {
		return nil, err
	}
	if opt.Method != Default && opt.Method != Paper {
		return nil, errors.New("motion metering has the default method and the paper's, and no other")
	}
	pair := rowmotion.Compare(a.Raw, b.Raw, a.Schedule, b.Schedule)
	if opt.Method == Paper {
		return pair.Mean(), nil
	}
	return rowmotion.Smooth(pair.Subject()), nil
}

// ClippedRows returns the rows that would lose highlights if f's scene were taken under
// the Schedule next, at the same gain, and that its shortest exposure would keep.
// A mid-aligned shot exposes its last row longer than its first by twice the readout.
func ClippedRows(f Frame, next *addrgen.Schedule) ([]int, error) {
	if err := f.checkRowCoded(); err != nil {
		return nil, err
	}
	if next == nil {
		return nil, errors.New("predicting clipped rows needs the next shot's schedule")
	}
	if err := next.Validate(); err != nil {
		return nil, err
	}
	if err := sameShape(&f.Schedule.Sensor, &next.Sensor); err != nil {
		return nil, err
	}
	return rowmotion.Clipped(f.Raw, f.Schedule, next), nil
}

func sameShape(a, b *addrgen.Sensor) error {
	if a.Width != b.Width || a.Height != b.Height || a.Mosaic != b.Mosaic {
		return fmt.Errorf("one frame is %dx%d %s and the other %dx%d %s; both must come from one sensor", a.Width, a.Height, a.Mosaic, b.Width, b.Height, b.Mosaic)
	}
	return nil
}
