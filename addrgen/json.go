package addrgen

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rowcam/rowcam/internal/suggest"
	"github.com/rowcam/rowcam/internal/textfile"
	"github.com/rowcam/rowcam/internal/units"
	"github.com/rowcam/rowcam/raster"
)

const (
	scheduleVersion = 1
	maxScheduleSize = 32 << 20
)

// rowColumns names the numbers in a row of the file. Edges are in ticks.
var rowColumns = []string{"slot", "reset", "open", "close", "done", "asked_ns"}

// scheduleFile is the stored form, kept apart from Schedule so that either can change alone.
type scheduleFile struct {
	Version int        `json:"version"`
	Sensor  sensorFile `json:"sensor"`
	Period  Ticks      `json:"period"`
	Columns []string   `json:"columns"`
	Rows    rowsFile   `json:"rows,omitempty"`
}

type sensorFile struct {
	Name         string         `json:"name"`
	Width        int            `json:"width"`
	Height       int            `json:"height"`
	Bits         int            `json:"bits"`
	BlackLevel   int            `json:"black_level"`
	Mosaic       raster.Mosaic  `json:"mosaic"`
	ColorMatrix  [9]float64     `json:"color_matrix,omitzero"`
	FlipX        bool           `json:"flip_x,omitzero"`
	FlipY        bool           `json:"flip_y,omitzero"`
	Control      Control        `json:"control"`
	Global       bool           `json:"global,omitzero"`
	Wiring       string         `json:"wiring"`
	Clock        Hertz          `json:"clock"`
	LineTime     units.Duration `json:"line_time"`
	ResetTime    units.Duration `json:"reset_time"`
	SelectTime   units.Duration `json:"select_time"`
	Setup        units.Duration `json:"setup,omitzero"`
	Hold         units.Duration `json:"hold,omitzero"`
	MinExposure  units.Duration `json:"min_exposure,omitzero"`
	MaxExposure  units.Duration `json:"max_exposure,omitzero"`
	ExposureStep units.Duration `json:"exposure_step,omitzero"`
	FrameMargin  units.Duration `json:"frame_margin,omitzero"`
	MinFrameTime units.Duration `json:"min_frame_time,omitzero"`
}

// times pairs the file's durations with the sensor's.
func (f *sensorFile) times(s *Sensor) map[*units.Duration]*time.Duration {
	return map[*units.Duration]*time.Duration{
		&f.LineTime: &s.LineTime, &f.ResetTime: &s.ResetTime, &f.SelectTime: &s.SelectTime, &f.Setup: &s.Setup, &f.Hold: &s.Hold,
		&f.MinExposure: &s.MinExposure, &f.MaxExposure: &s.MaxExposure, &f.ExposureStep: &s.ExposureStep,
		&f.FrameMargin: &s.FrameMargin, &f.MinFrameTime: &s.MinFrameTime,
	}
}

// MarshalJSON writes the Schedule with its sensor, one row to a line.
func (s *Schedule) MarshalJSON() ([]byte, error) {
	v := &s.Sensor
	file := scheduleFile{Version: scheduleVersion, Period: s.Period, Columns: rowColumns, Sensor: sensorFile{
		Name: v.Name, Width: v.Width, Height: v.Height, Bits: v.Bits, BlackLevel: v.BlackLevel, Mosaic: v.Mosaic,
		ColorMatrix: v.ColorMatrix, FlipX: v.FlipX, FlipY: v.FlipY, Control: v.Control, Global: v.Global, Wiring: v.Wiring.String(), Clock: v.Clock,
	}}
	for stored, value := range file.Sensor.times(v) {
		*stored = units.Duration(*value)
	}
	text, err := json.MarshalIndent(file, "", " ")
	if err != nil {
		return nil, err
	}
	text = append(bytes.TrimSuffix(text, []byte("\n}")), ",\n \"rows\": ["...)
	for _, r := range s.Rows {
		text = fmt.Appendf(text, "\n  [%d,%d,%d,%d,%d,%d],", r.Slot, r.Reset, r.Open, r.Close, r.Done, r.Asked)
	}
	return append(bytes.TrimSuffix(text, []byte(",")), "\n ]\n}\n"...), nil
}

// UnmarshalJSON reads a Schedule and validates it.
func (s *Schedule) UnmarshalJSON(text []byte) error {
	// The version comes first, so that a later format is not mistaken for a misspelt one.
	var head struct{ Version int }
	if err := json.Unmarshal(text, &head); err != nil {
		return explainJSON(text, err)
	}
	if head.Version < 1 {
		return errors.New("not a rowcam schedule: it has no version; make one with rowcam compile")
	}
	if head.Version > scheduleVersion {
		return fmt.Errorf("schedule version %d is newer than this rowcam, which reads up to %d; upgrade it", head.Version, scheduleVersion)
	}
	var file scheduleFile
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&file); err != nil {
		return explainJSON(text, err)
	}
	read, err := file.schedule()
	if err == nil {
		*s = *read
	}
	return err
}

func (file *scheduleFile) schedule() (*Schedule, error) {
	if !slices.Equal(file.Columns, rowColumns) {
		return nil, fmt.Errorf("the columns must be %s", strings.Join(rowColumns, ", "))
	}
	f := &file.Sensor
	s := &Schedule{Period: file.Period, Rows: file.Rows, Sensor: Sensor{
		Name: f.Name, Width: f.Width, Height: f.Height, Bits: f.Bits, BlackLevel: f.BlackLevel, Mosaic: f.Mosaic,
		ColorMatrix: f.ColorMatrix, FlipX: f.FlipX, FlipY: f.FlipY, Control: f.Control, Global: f.Global, Clock: f.Clock,
	}}
	for stored, value := range f.times(&s.Sensor) {
		*value = time.Duration(*stored)
	}
	err := s.Validate()
	if err == nil {
		s.Sensor.Wiring, err = ParseWiring(f.Wiring, f.Width, f.Height)
	}
	return s, err
}

type rowsFile []Row

// UnmarshalJSON reads row by row, so that a file with too many is refused early.
func (rows *rowsFile) UnmarshalJSON(text []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	if token, _ := decoder.Token(); token != json.Delim('[') {
		return errors.New("the rows are not a list")
	}
	for *rows = nil; decoder.More(); {
		var v [7]*int64 // one more than a row has
		if len(*rows) == MaxRows {
			return fmt.Errorf("there are more than %d rows", MaxRows)
		}
		if err := decoder.Decode(&v); err != nil || slices.Index(v[:], nil) != len(rowColumns) || *v[0] != int64(int32(*v[0])) {
			return fmt.Errorf("row %d is not %d whole numbers", len(*rows), len(rowColumns))
		}
		*rows = append(*rows, Row{int(*v[0]), Ticks(*v[1]), Ticks(*v[2]), Ticks(*v[3]), Ticks(*v[4]), time.Duration(*v[5])})
	}
	return nil
}

// explainJSON gives one of encoding/json's errors its line, or a likely spelling.
func explainJSON(text []byte, err error) error {
	line := func(offset int64) int { return 1 + bytes.Count(text[:min(offset, int64(len(text)))], []byte("\n")) }
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("line %d: not a schedule in JSON: %w", line(syntax.Offset), err)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("line %d: %q cannot be a JSON %s", line(wrong.Offset), wrong.Field, wrong.Value)
	}
	if quoted, ok := strings.CutPrefix(err.Error(), "json: unknown field "); ok {
		key, _ := strconv.Unquote(quoted)
		return fmt.Errorf("line %d: unknown key %s; %s", line(int64(max(0, bytes.Index(text, []byte(quoted))))), quoted,
			suggest.Hint(key, suggest.Keys(reflect.TypeFor[scheduleFile](), "json")))
	}
	return err
}

// ReadSchedule reads a Schedule from a JSON file, however an editor saved it.
func ReadSchedule(path string) (*Schedule, error) {
	text, err := textfile.Read(path, maxScheduleSize)
	if err != nil {
		return nil, err
	}
	s := new(Schedule)
	if err := s.UnmarshalJSON(text); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

// WriteCSV lists each row's slot and edges, in nanoseconds.
func (s *Schedule) WriteCSV(w io.Writer) error {
	text := []byte("row,slot,reset_ns,open_ns,close_ns,done_ns\n")
	for row, r := range s.Rows {
		text = fmt.Appendf(text, "%d,%d,%d,%d,%d,%d\n", row, r.Slot, s.Duration(r.Reset), s.Duration(r.Open), s.Duration(r.Close), s.Duration(r.Done))
	}
	_, err := w.Write(text)
	return err
}
