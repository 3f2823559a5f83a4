package recon

import (
	"errors"
	"time"

	"github.com/rowcam/rowcam/recon/internal/rowmeter"
)

// MeterRows returns the exposure that each row should have in the next shot, at
// the same gain. The frame may have any exposures, so the answers can be fed back
// in a loop. They lie between one line time and the MaxExposure of the
// Schedule's sensor, and rows that share a mosaic's cells get the same.
//
// The default method weighs noise against clipping, and leaves a row alone unless
// it would gain clearly. Paper is the fuzzy rule of Gu et al. 2010, 5.1.
func MeterRows(f Frame, opt Options) ([]time.Duration, error) {
	if err := f.checkRowCoded(); err != nil {
		return nil, err
	}
	switch opt.Method {
	case Default:
		return rowmeter.LeastError(f.Raw, f.Schedule), nil
	case Paper:
		return rowmeter.Fuzzy(f.Raw, f.Schedule), nil
	}
	return nil, errors.New("row metering has the default method and the paper's")
}
