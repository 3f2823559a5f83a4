// Package editor runs the schemes of the page's simulator (Xu et al., Figure 5).
//
// It has no simulator of its own. It turns a scheme into rowcam commands and runs those, in
// an empty folder, so the commands that the page shows are the ones that made its pictures.
// As processes they can also be stopped at once, and cannot take the camera down with them.
package editor

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/units"
)

// Limits of one scheme. The command line has none of them.
const (
	longestField = 1000
	longestSide  = 1280
	fastestPan   = 100
)

// Scheme holds the editor's fields as they were typed. Most are the flags of the
// same name, and an empty one leaves its flag out.
type Scheme struct {
	Readout  string `json:"readout"`
	Exposure string `json:"exposure"`
	Align    string `json:"align"`
	// Meter is "rows" or "motion" to take the exposures or the order from a preview.
	Meter string `json:"meter"`

	Size     string `json:"size"`
	Mosaic   string `json:"mosaic"`
	Wiring   string `json:"wiring"`
	LineTime string `json:"line-time"`

	// Ordinary is the exposure of the rolling shutter that the scheme is compared with.
	// It and FullWellAt are the shortest of Exposure unless they are given.
	Ordinary   string `json:"ordinary"`
	FullWellAt string `json:"full-well-at"`
	Speed      string `json:"speed"`
	// Pan moves the camera sideways, in pixels per millisecond.
	Pan string `json:"pan"`

	Decode  string `json:"decode"`
	Quality string `json:"quality"`
	Method  string `json:"method"`
}

// plan is a Scheme that names no file and is within the limits, with its defaults filled in.
type plan struct {
	Scheme
	pan float64
}

var decoders = []string{"plain", "hdr", "deskew", "frames", "video"}

// plan checks only what the commands would let through: all else is theirs to judge.
func (s Scheme) plan() (p plan, err error) {
	for _, field := range []*string{
		&s.Readout, &s.Exposure, &s.Align, &s.Meter, &s.Size, &s.Mosaic, &s.Wiring, &s.LineTime,
		&s.Ordinary, &s.FullWellAt, &s.Speed, &s.Decode, &s.Quality, &s.Method,
	} {
		*field = strings.TrimSpace(*field)
		if len(*field) > longestField {
			return p, fmt.Errorf("a field has %d characters, and the limit is %d", len(*field), longestField)
		}
		if strings.HasPrefix(*field, "-") || strings.ContainsFunc(*field, func(r rune) bool { return !unicode.IsPrint(r) }) {
			return p, fmt.Errorf("%q starts with a minus sign or holds a control character", *field)
		}
	}
	shortest, err := s.checkShot()
	if err != nil {
		return p, err
	}
	s.Ordinary = cmp.Or(s.Ordinary, units.FormatDuration(shortest))
	s.FullWellAt = cmp.Or(s.FullWellAt, units.FormatDuration(shortest))
	if _, err := units.ParseDuration(s.Ordinary); err != nil {
		return p, fmt.Errorf("ordinary exposure %w", err)
	}
	if s.Decode = cmp.Or(s.Decode, "plain"); !slices.Contains(decoders, s.Decode) {
		return p, fmt.Errorf("unknown decoder %q; use %s", s.Decode, strings.Join(decoders, ", "))
	}
	pan, err := strconv.ParseFloat(cmp.Or(strings.TrimSpace(s.Pan), "0"), 64)
	if err != nil || !(math.Abs(pan) <= fastestPan) {
		return p, fmt.Errorf("pan %q is not a number of pixels per millisecond, up to %d", s.Pan, fastestPan)
	}
	return plan{s, pan}, s.checkSize()
}

// checkShot returns the shortest exposure. The commands take a readout or an exposure
// that does not parse for the name of a file, so no such text may reach them.
func (s Scheme) checkShot() (shortest time.Duration, err error) {
	if s.Meter != "" && s.Meter != "rows" && s.Meter != "motion" {
		return 0, fmt.Errorf("unknown meter %q; use rows or motion", s.Meter)
	}
	anySensor := addrgen.Sensor{Width: 2, Height: 2, Bits: 8}
	if _, err := addrgen.ParseOrder(cmp.Or(s.Readout, "rolling"), anySensor); err != nil {
		return 0, fmt.Errorf("readout %q is not rolling, interlaced:K, staggered:K, lattice or random[:SEED]; only the command line reads files", s.Readout)
	}
	shortest = math.MaxInt64
	for item := range strings.SplitSeq(s.Exposure, ",") {
		d, err := units.ParseDuration(item)
		if err != nil {
			return 0, fmt.Errorf("exposure %w", err)
		}
		shortest = min(shortest, d)
	}
	return shortest, nil
}

func (s Scheme) checkSize() error {
	if s.Size == "" {
		return nil
	}
	var size units.Size
	if err := size.UnmarshalText([]byte(s.Size)); err != nil {
		return fmt.Errorf("size: %w", err)
	}
	if max(size.Width, size.Height) > longestSide {
		return fmt.Errorf("size %v: the page takes up to %d pixels a side; run the commands for more", size, longestSide)
	}
	return nil
}
