package recon

import (
	"errors"
	"fmt"
	"math"

	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon/internal/bracket"
)

// Bracket aligns and merges ordinary frames of one scene, whose exposures and gains
// may be equal or not. It shows the scene as the first of the shortest frames does;
// the others lend it range and quiet where they agree with it. 1 is full scale in
// the frame with the least exposure times gain. A Raw.Gain of 0 counts as 1.
func Bracket(frames []Frame, opt Options) (*raster.Image, error) {
	if len(frames) == 0 {
		return nil, errors.New("a bracket needs at least one frame")
	}
	if opt.Method != Default {
		return nil, errors.New("a bracket has only the default method; the paper's is for one coded frame")
	}
	plain := make([]bracket.Frame, len(frames))
	for i, f := range frames {
		if err := f.checkBracket(frames[0]); err != nil {
			return nil, fmt.Errorf("frame %d of the bracket: %w", i, err)
		}
		plain[i] = bracket.Frame{Raw: f.Raw, Exposure: f.Schedule.Exposure(0)}
	}
	sensor := &frames[0].Schedule.Sensor
	return develop.Color(bracket.Merge(plain, sensor, opt.Quality == Live, opt.report), sensor), nil
}

// checkBracket refuses a frame that cannot be merged with a bracket's first.
func (f Frame) checkBracket(first Frame) error {
	if err := f.checkRowCoded(); err != nil {
		return err
	}
	format := func(f Frame) string {
		s := &f.Schedule.Sensor
		return fmt.Sprintf("%dx%d %v, %d bits, black level %d", s.Width, s.Height, s.Mosaic, s.Bits, s.BlackLevel)
	}
	switch gain := f.Raw.Gain; {
	case format(f) != format(first):
		return fmt.Errorf("it is %s, but the first is %s", format(f), format(first))
	case f.VariesExposure():
		return errors.New("its rows differ in exposure; decode a coded frame on its own")
	case math.IsNaN(gain) || gain != 0 && (gain < 1e-3 || gain > 1e6):
		return fmt.Errorf("its gain of %v is impossible", gain)
	}
	return nil
}
