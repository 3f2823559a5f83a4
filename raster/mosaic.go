package raster

import (
	"fmt"
	"slices"
	"strings"
)

// Mosaic is the pattern of colour filters, named by its top left 2×2 pixels.
type Mosaic uint8

// The mosaics.
const (
	Mono Mosaic = iota
	RGGB
	BGGR
	GRBG
	GBRG
)

var (
	mosaicNames    = []string{"mono", "rggb", "bggr", "grbg", "gbrg"}
	mosaicChannels = [...][4]uint8{RGGB: {0, 1, 1, 2}, BGGR: {2, 1, 1, 0}, GRBG: {1, 0, 2, 1}, GBRG: {1, 2, 0, 1}}
)

// Channel returns the colour that pixel (x, y) sees: 0 red or grey, 1 green, 2 blue.
func (m Mosaic) Channel(x, y int) int { return int(mosaicChannels[m][y&1<<1|x&1]) }

// Period returns the number of rows and columns after which the pattern repeats.
func (m Mosaic) Period() int {
	if m == Mono {
		return 1
	}
	return 2
}

func (m Mosaic) String() string {
	if int(m) >= len(mosaicNames) {
		return fmt.Sprintf("Mosaic(%d)", m)
	}
	return mosaicNames[m]
}

// MarshalText returns the mosaic's name.
func (m Mosaic) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText reads a mosaic's name in any letter case.
func (m *Mosaic) UnmarshalText(text []byte) error {
	i := slices.Index(mosaicNames, strings.ToLower(string(text)))
	if i < 0 {
		return fmt.Errorf("unknown mosaic %q; use one of %s", text, strings.Join(mosaicNames, ", "))
	}
	*m = Mosaic(i)
	return nil
}
