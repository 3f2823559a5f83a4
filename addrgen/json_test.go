package addrgen_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/rowcam/rowcam/addrgen"
)

const storedSchedule = "testdata/schedule-v1.json"

func readStored(t testing.TB) string {
	text, err := os.ReadFile(storedSchedule)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestSchedulesSurviveJSON(t *testing.T) {
	eachRandomSchedule(t, 300, func(_ addrgen.Shot, s *addrgen.Schedule) error {
		s.Sensor.ColorMatrix[4], s.Sensor.FlipY, s.Sensor.MaxExposure = 1.25, true, 90*time.Second+1
		s.Sensor.Wiring = addrgen.Wiring{Kind: addrgen.WiredRandom, Seed: 1<<64 - 1}
		text, err := json.Marshal(s)
		if err != nil {
			return err
		}
		var back addrgen.Schedule
		if err := json.Unmarshal(text, &back); err != nil {
			return err
		}
		if !reflect.DeepEqual(s, &back) {
			return fmt.Errorf("read back %+v", back)
		}
		return nil
	})
}

// Every later release must open this file, however it was saved.
func TestStoredScheduleOpens(t *testing.T) {
	text := readStored(t)
	windows := strings.ReplaceAll(text, "\n", "\r\n")
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)
	if err != nil {
		t.Fatal(err)
	}
	for _, saved := range []string{text, "\ufeff" + windows, wide} {
		path := filepath.Join(t.TempDir(), "shot.json")
		if err := os.WriteFile(path, []byte(saved), 0o600); err != nil {
			t.Fatal(err)
		}
		s, err := addrgen.ReadSchedule(path)
		if err != nil {
			t.Fatal(err)
		}
		want := addrgen.Row{Slot: 0, Reset: 0, Open: 100, Close: 20100, Done: 20850, Asked: 400 * time.Microsecond}
		if len(s.Rows) != 6 || s.Rows[2] != want || s.Sensor.LineTime != 20*time.Microsecond || s.Sensor.BlackLevel != 256 {
			t.Errorf("read %+v", s)
		}
	}
}

func TestBadSchedulesAreRefusedWithTheCause(t *testing.T) {
	for _, c := range [][3]string{
		{`"version": 1`, `"version": 2`, "newer than this rowcam"},
		{`"version": 1,`, ``, "not a rowcam schedule"},
		{`"line_time"`, `"linetime"`, `line 13: unknown key "linetime"; did you mean "line_time"?`},
		{`"bits": 12`, `"bits": "12"`, "line 7"},
		{`"bits": 12,`, `"bits": 12`, "line 8"},
		{`"20us"`, `"20"`, "no unit"},
		{`"height": 6`, `"height": 7`, "lists 6 rows"},
		{`[0,0,100,`, `[0,0,101,`, "row 2: its reset does not last"},
		{`[0,0,100,`, `[0,100,`, "row 2 is not 6 whole numbers"},
		{`[0,0,100,`, `[1,0,100,`, "row 2: slot 1"},
	} {
		err := new(addrgen.Schedule).UnmarshalJSON([]byte(strings.Replace(readStored(t), c[0], c[1], 1)))
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %s: got %v, want %q", c[1], err, c[2])
		}
	}
}

func FuzzSchedule(f *testing.F) {
	f.Add([]byte(readStored(f)))
	f.Fuzz(func(t *testing.T, text []byte) {
		var s, back addrgen.Schedule
		if s.UnmarshalJSON(text) != nil {
			return
		}
		s.Lags()
		written, err := s.MarshalJSON()
		if err == nil {
			err = back.UnmarshalJSON(written)
		}
		if err != nil || !reflect.DeepEqual(s.Rows, back.Rows) {
			t.Fatalf("a schedule that was read does not survive writing: %v", err)
		}
	})
}
