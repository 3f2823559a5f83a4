package recon

import (
	"fmt"

	"github.com/rowcam/rowcam/internal/develop"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon/internal/bracket"
)

// Pair fuses a short, noisy frame with a long, blurred one whose lower gain makes it
// about as bright (after Tico and Pulli 2009), and removes much of the noise that is
// left. It shows the scene as the short frame does, at the scale of Bracket.
func Pair(short, long Frame) (*raster.Image, error) {
	var plain [2]bracket.Frame
	for i, f := range []Frame{short, long} {
		if err := f.checkBracket(short); err != nil {
			return nil, fmt.Errorf("frame %d of the pair: %w", i, err)
		}
		plain[i] = bracket.Frame{Raw: f.Raw, Exposure: f.Schedule.Exposure(0)}
	}
	sensor := &short.Schedule.Sensor
	return develop.Color(bracket.Pair(plain[0], plain[1], sensor), sensor), nil
}
