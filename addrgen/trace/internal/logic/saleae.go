package logic

import (
	"cmp"
	"io"
	"math"
	"strings"
	"time"

	"github.com/rowcam/rowcam/internal/sheet"
	"github.com/rowcam/rowcam/internal/units"
)

// export reads the raw data that Saleae's Logic exports: a column of times, a
// column for each channel, and a row for each change.
type export struct {
	rows    *sheet.Reader
	time    int   // its column
	columns []int // by channel
	unit    Time
	origin  time.Time // the first of a column of ISO 8601 times
}

func openSaleae(in io.Reader, name string) (*Capture, error) {
	rows, err := sheet.NewReader(in, name, "time")
	if err != nil {
		return nil, err
	}
	e := &export{rows: rows, time: rows.Index("time")}
	unit, err := units.ParseDuration("1" + cmp.Or(rows.Columns[e.time].Unit, "s"))
	if err != nil || unit <= 0 {
		return nil, rows.Errorf("the heading %.40q has no unit of time; write it as \"Time [s]\"", rows.Columns[e.time].Title)
	}
	e.unit = Time(unit)
	capture := &Capture{Step: 1, Read: e.read} // Logic writes nine decimals
	for i, column := range rows.Columns {
		if i != e.time && column.Title != "" {
			capture.Channels, e.columns = append(capture.Channels, Channel{Name: column.Title, Width: 1, First: -1}), append(e.columns, i)
		}
	}
	return capture, nil
}

func (e *export) read(taps []Tap, yield func(Sample) bool) error {
	out, now := changes{yield: yield}, Sample{}
	for first := true; e.rows.Next(); first = false {
		at, err := e.when(first)
		switch {
		case err != nil:
			return err
		case math.Abs(at) > maxTime:
			return e.rows.Errorf("the time %.40q is more than 11 days from the start", e.rows.Cell(e.time))
		case !first && at < now.At:
			return e.rows.Errorf("time runs backwards, to %.40q", e.rows.Cell(e.time))
		case !first && at > now.At && !out.add(now):
			return nil
		}
		now = Sample{At: at}
		for _, tap := range taps {
			switch column := e.columns[tap.Channel]; e.rows.Cell(column) {
			case "1", "1.0", "1,0":
				now.High |= tap.Wires
			case "0", "0.0", "0,0":
			default:
				return e.rows.Errorf("%.40q is %.40q, not 0 or 1; export whole rows of the digital channels", e.rows.Columns[column].Title, e.rows.Cell(column))
			}
		}
	}
	if err := e.rows.Err(); err != nil {
		return err
	}
	yield(now)
	return nil
}

// when returns the current row's time. Logic heads ISO 8601 times "Time [s]" too, so the first row decides.
func (e *export) when(first bool) (Time, error) {
	cell := e.rows.Cell(e.time)
	if first && !strings.Contains(cell, ":") || !first && e.origin.IsZero() {
		count, err := e.rows.Number(e.time)
		return math.Round(count*e.unit*1e3) / 1e3, err // to picoseconds, which undoes the error of a decimal fraction
	}
	at, err := time.Parse(time.RFC3339Nano, cell)
	if err != nil {
		at, err = time.Parse("2006-01-02T15:04:05", cell)
	}
	if err != nil {
		return 0, e.rows.Errorf("%.40q is not a time such as 2026-01-30T14:06:09.197352115+00:00", cell)
	}
	if first {
		e.origin = at
	}
	return Time(at.Sub(e.origin)), nil
}
