package sheet

import (
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/rowcam/rowcam/internal/textfile"
)

// Exposures reads a table of "row,exposure" for a sensor with so many rows.
// Each exposure must pass check, if there is one, whose error continues the
// sentence `exposure "4 sec" `, as in "is longer than this sensor's limit of 1.18s".
func Exposures(path string, rows int, check func(time.Duration) error) ([]time.Duration, error) {
	return perRow(path, rows, "exposure", func(r *Reader, column int) (time.Duration, error) {
		exposure, err := r.Duration(column)
		if err != nil {
			return 0, err
		}
		if exposure <= 0 {
			return 0, r.badCell(column, "longer than zero")
		}
		if check != nil {
			if err := check(exposure); err != nil {
				return 0, r.Errorf("exposure %q %w", r.Cell(column), err)
			}
		}
		return exposure, nil
	})
}

// Slots reads a table of "row,slot", in which each slot must occur once.
func Slots(path string, rows int) ([]int, error) {
	slots := newRoll("slot", rows)
	return perRow(path, rows, "slot", slots.call)
}

// Motion reads a table of "row,motion".
func Motion(path string, rows int) ([]float64, error) {
	return perRow(path, rows, "motion", (*Reader).Number)
}

// perRow reads one value for each of a sensor's rows, listed in any order.
func perRow[T any](path string, rows int, name string, parse func(r *Reader, column int) (T, error)) ([]T, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, textfile.Named(path, err)
	}
	defer file.Close()
	r, err := NewReader(file, path, "row", name)
	if err != nil {
		return nil, err
	}
	values, listed := make([]T, rows), newRoll("row", rows)
	for r.Next() {
		row, err := listed.call(r, r.Index("row"))
		if err != nil {
			return nil, err
		}
		if values[row], err = parse(r, r.Index(name)); err != nil {
			return nil, err
		}
	}
	if r.Err() != nil {
		return nil, r.Err()
	}
	missing := slices.Index(listed.lines, 0)
	if missing < 0 {
		return values, nil
	}
	need := fmt.Sprintf("the sensor has %d rows, so list each of 0 to %d once", rows, rows-1)
	if missing == 0 {
		return nil, r.errorAt(r.headerLine+1, "row 0 is missing; %s", need)
	}
	return nil, r.errorAt(listed.lines[missing-1], "row %d is missing after row %d; %s", missing, missing-1, need)
}

// roll checks that each of 0..n-1 is named at most once.
type roll struct {
	name  string
	lines []int // where each was named
}

func newRoll(name string, n int) roll { return roll{name, make([]int, n)} }

func (l roll) call(r *Reader, column int) (int, error) {
	i, err := r.Int(column)
	n := len(l.lines)
	switch {
	case err != nil:
		return 0, err
	case i == n && n > 0 && l.lines[0] == 0:
		return 0, r.Errorf("%s %d is past the last; %[1]ss seem to be counted from 1, but must count from 0 to %[3]d", l.name, i, n-1)
	case i < 0 || i >= n:
		return 0, r.Errorf("%s %d is outside this sensor's 0 to %d", l.name, i, n-1)
	case l.lines[i] != 0:
		return 0, r.Errorf("%s %d is listed twice, first on line %d", l.name, i, l.lines[i])
	}
	l.lines[i] = r.Line()
	return i, nil
}
