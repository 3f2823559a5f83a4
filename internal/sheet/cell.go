package sheet

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/rowcam/rowcam/internal/units"
)

// Number returns a cell of the current row as a finite number.
func (r *Reader) Number(column int) (float64, error) {
	value, err := strconv.ParseFloat(r.numeral(column), 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, r.badCell(column, "a number")
	}
	return value, nil
}

// Int returns a cell as a whole number. Spreadsheets may write 3 as "3.0".
func (r *Reader) Int(column int) (int, error) {
	value, err := r.Number(column)
	if err != nil || value != math.Trunc(value) || math.Abs(value) > math.MaxInt32 {
		return 0, r.badCell(column, "a whole number")
	}
	return int(value), nil
}

// Duration returns a cell as a time. A unit in the cell goes before the header's.
func (r *Reader) Duration(column int) (time.Duration, error) {
	text := r.numeral(column)
	if text == "" {
		return 0, r.badCell(column, "a time")
	}
	heading := r.Columns[column]
	if _, err := strconv.ParseFloat(text, 64); err == nil && heading.Unit == "" {
		return 0, r.Errorf("%s %.40q has no unit; add ns, us, ms or s to it, or write the header as %q", heading.Name, r.Cell(column), heading.Name+" (ms)")
	}
	if unicode.IsDigit(rune(text[len(text)-1])) {
		text += heading.Unit
	}
	d, err := units.ParseDuration(text)
	if err != nil {
		return 0, r.Errorf("%s %w", heading.Name, err)
	}
	return d, nil
}

func (r *Reader) badCell(column int, kind string) error {
	if r.Cell(column) == "" {
		return r.Errorf("the %s is missing", r.Columns[column].Name)
	}
	return r.Errorf("%s %.40q is not %s", r.Columns[column].Name, r.Cell(column), kind)
}

// decimalMarks gathers what a table shows of its points and commas. "1,250" is
// read as a decimal, and refused at the end if the table does not bear that out.
type decimalMarks struct {
	usual        byte // the mark that goes with the table's separator
	point, comma markUse
}

type markUse struct {
	certain      bool // some cell, such as "0,5", can only be a decimal
	doubtful     string
	doubtfulLine int
}

func (m *decimalMarks) use(mark byte) *markUse {
	if mark == '.' {
		return &m.point
	}
	return &m.comma
}

var (
	// grouped matches numbers whose thousands are marked beyond doubt: 1 250, 1'250, 1,250.5, 1.250.000.
	grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:(?:([ '’\x{a0}\x{202f}])\d{3})+(?:[.,]\d+)?|(?:(,)\d{3})+(?:\.\d+|,\d{3})|(?:(\.)\d{3})+(?:,\d+|\.\d{3}))(?:$|[^\d.,])`)
	// perhapsGrouped matches those that may be thousands or decimals: 1,250 and 1.250.
	perhapsGrouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}(?:$|[^\deE])`)
)

// numeral returns a cell with its number spelt as Go spells it.
func (r *Reader) numeral(column int) string {
	text := strings.Replace(r.Cell(column), "−", "-", 1)
	// The quick test keeps the pattern off the millions of times in a logic capture.
	if strings.ContainsAny(text, " ,'’\u00a0\u202f") || strings.Count(text, ".") > 1 {
		if m := grouped.FindStringSubmatch(text); m != nil {
			text = strings.ReplaceAll(text, m[1]+m[2]+m[3], "")
		}
	}
	at := strings.IndexAny(text, ".,")
	if at < 0 {
		return text
	}
	if use := r.marks.use(text[at]); !use.certain {
		use.certain = !perhapsGrouped.MatchString(text)
		if use.doubtful == "" {
			use.doubtful, use.doubtfulLine = r.Cell(column), r.line
		}
	}
	return strings.Replace(text, ",", ".", 1)
}

// doubt returns an error if a mark that was read as a decimal one may have marked thousands.
func (r *Reader) doubt() error {
	for _, pair := range []string{".,", ",."} {
		use, other := r.marks.use(pair[0]), r.marks.use(pair[1])
		if use.doubtful != "" && !use.certain && (other.certain || pair[0] != r.marks.usual) {
			return r.errorAt(use.doubtfulLine, "the %q in %.40q may mark decimals or thousands; leave out marks of thousands, and write decimals with %q",
				pair[:1], use.doubtful, pair[1:])
		}
	}
	return nil
}
