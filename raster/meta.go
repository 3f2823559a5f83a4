package raster

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rowcam/rowcam/internal/units"
	"github.com/rowcam/rowcam/raster/internal/input"
)

// All raw formats describe a frame by the same lines of text, which are PGM comments:
//
//	# rowcam raw 1
//	# bits 12
//	# black-level 256
//	# schedule {"version":1,…
const (
	metaMagic   = "# rowcam raw "
	metaVersion = "1"
)

// appendMeta appends all that r holds besides its pixels and their number.
func appendMeta(text []byte, r *Raw) []byte {
	text = fmt.Appendf(text, "%s%s\n# bits %d\n# black-level %d\n# mosaic %s\n", metaMagic, metaVersion, r.Bits, r.BlackLevel, r.Mosaic)
	if r.WhiteLevel != 0 {
		text = fmt.Appendf(text, "# white-level %d\n", r.WhiteLevel)
	}
	if r.Gain != 0 {
		text = fmt.Appendf(text, "# gain %g\n", r.Gain)
	}
	if r.Exposure != 0 {
		text = fmt.Appendf(text, "# exposure %s\n", units.FormatDuration(r.Exposure))
	}
	if r.ColorMatrix != [9]float64{} {
		text = fmt.Appendf(text, "# color-matrix %s\n", strings.Trim(fmt.Sprint(r.ColorMatrix), "[]"))
	}
	if len(r.Meta) > 0 {
		// A carriage return would end a comment, and to JSON it is only space.
		for line := range bytes.SplitSeq(bytes.ReplaceAll(r.Meta, []byte("\r"), nil), []byte("\n")) {
			text = append(append(append(text, "# schedule "...), line...), '\n')
		}
	}
	return text
}

// parseMeta fills r from text, and reports whether text holds a description at all.
// It skips lines that it does not know, which other programs or later releases may add.
func parseMeta(text []byte, r *Raw) (found bool, err error) {
	_, text, found = bytes.Cut(text, []byte(metaMagic))
	if !found {
		return false, nil
	}
	version, text, _ := bytes.Cut(text, []byte("\n"))
	if string(version) != metaVersion {
		return true, newerMeta(string(version))
	}
	*r = Raw{Pix: r.Pix, Width: r.Width, Height: r.Height}
	for line := range bytes.SplitSeq(text, []byte("\n")) {
		key, value, _ := bytes.Cut(bytes.TrimPrefix(line, []byte("# ")), []byte(" "))
		if string(key) == "schedule" {
			r.Meta = append(append(r.Meta, value...), '\n')
		} else if !parseField(r, string(key), string(value)) {
			return true, fmt.Errorf("its description has a bad %s, %.40q", key, value)
		}
	}
	r.Meta = slices.Clip(bytes.TrimSuffix(r.Meta, []byte("\n")))
	return true, r.checkLevels()
}

func newerMeta(version string) error {
	return input.Unsupported(fmt.Sprintf("version %.10q of rowcam's raw description", version), "update rowcam")
}

func parseField(r *Raw, key, value string) bool {
	var err error
	switch key {
	case "bits":
		r.Bits, err = strconv.Atoi(value)
	case "black-level":
		r.BlackLevel, err = strconv.Atoi(value)
	case "white-level":
		r.WhiteLevel, err = strconv.Atoi(value)
	case "mosaic":
		err = r.Mosaic.UnmarshalText([]byte(value))
	case "exposure":
		r.Exposure, err = units.ParseDuration(value)
	case "gain":
		return parseFinite(value, &r.Gain) && r.Gain >= 0
	case "color-matrix":
		for i := range r.ColorMatrix {
			var word string
			if word, value, _ = strings.Cut(value, " "); !parseFinite(word, &r.ColorMatrix[i]) {
				return false
			}
		}
	}
	return err == nil
}

func parseFinite(text string, value *float64) bool {
	var err error
	*value, err = strconv.ParseFloat(text, 64)
	return err == nil && math.Abs(*value) <= math.MaxFloat64
}

// sameMeta reports whether two frames have one description.
func sameMeta(a, b *Raw) bool {
	return a.Bits == b.Bits && a.BlackLevel == b.BlackLevel && a.WhiteLevel == b.WhiteLevel && a.Mosaic == b.Mosaic &&
		a.Gain == b.Gain && a.Exposure == b.Exposure && a.ColorMatrix == b.ColorMatrix && bytes.Equal(a.Meta, b.Meta)
}
