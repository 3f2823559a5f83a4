package sheet

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func save(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "rows.csv")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

var spellings = []string{
	"row,exposure\n0,1.25ms\n1,4ms\n",
	"\ufeffRow;Exposure\r\n0;1,25 ms\r\n1;1/250\r\n;\r\n",
	"Take 2, evening\n\nROW\tExposure [\xb5s]\tnote\n1\t4000\t\"two\nlines\"\n# aside\n0\t1 250",
	"sep=;\nexposure_ms;row\n1,250;0\n4;1,0\n",
	"# row, exposure in s\n0.0e+00, 1.25e-03\n1, \"4 ms\"\n",
	"row,exposure (us)\n0,\"1,250.0\"\n1,\"4,000.0\"\n",
	"row,exposure (ms)\n0,\"1,25\"\n1,\"4,000\"\n",
}

func TestSpellings(t *testing.T) {
	for _, text := range spellings {
		got, err := Exposures(save(t, text), 2, nil)
		if !slices.Equal(got, []time.Duration{1250 * time.Microsecond, 4 * time.Millisecond}) {
			t.Errorf("%q: %v, %v", text, got, err)
		}
	}
}

func TestAmbiguities(t *testing.T) {
	for text, want := range map[string]string{
		"":                                       "is empty",
		"0,1ms\n1,1ms":                           "has no header line",
		"PK\x03\x04":                             "is a workbook",
		"row,exposure,Exposure":                  "line 1: columns 2 and 3",
		"x\n\nrow,exposure\n0,1ms\n\n1,2":        `line 6: exposure "2" has no unit`,
		"row,exposure\n1,1ms\n2,1ms":             "line 3: row 2 is past the last; rows seem to be counted from 1",
		"row,exposure\n0,1ms\n0,1ms":             "line 3: row 0 is listed twice, first on line 2",
		"row,exposure\n0,1ms":                    "line 2: row 1 is missing",
		"row,exposure\n0,1ms\n1":                 "line 3: the exposure is missing",
		"row,exposure\n0,-1ms":                   "line 2: exposure \"-1ms\" is not longer than zero",
		"row,exposure (ms)\n0,1,5":               "line 2: 3 cells under a header of 2",
		"row,exposure (us)\n0,9\n1,\"1,250\"":    `line 3: the "," in "1,250" may mark decimals or thousands`,
		"row;exposure (us)\n0;1.250\n1;2,5":      `line 2: the "." in "1.250"`,
		"row,exposure\n0,\"" + tooLong + tooLong: "line 2: the row is longer",
	} {
		if _, err := Exposures(save(t, text), 2, nil); err == nil || !strings.Contains(err.Error(), "rows.csv "+want) {
			t.Errorf("%.50q: %v; want %q", text, err, want)
		}
	}
}

var tooLong = strings.Repeat("x\n", maxRowBytes)

func TestSlotsAndMotion(t *testing.T) {
	path := save(t, "row;slot;motion (px)\n0;1;−0,5\n1;0;2e1\n")
	if slots, err := Slots(path, 2); !slices.Equal(slots, []int{1, 0}) {
		t.Error(slots, err)
	}
	if motion, err := Motion(path, 2); !slices.Equal(motion, []float64{-0.5, 20}) {
		t.Error(motion, err)
	}
	if _, err := Slots(save(t, "row,slot\n0,1\n1,1"), 2); err == nil || !strings.Contains(err.Error(), "slot 1 is listed twice") {
		t.Error(err)
	}
}

func FuzzReader(f *testing.F) {
	for _, text := range spellings {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		r, err := NewReader(strings.NewReader(text), "name", "row")
		if err != nil {
			return
		}
		for line := r.Line(); r.Next(); line = r.Line() {
			if r.Line() <= line {
				t.Fatalf("line %d follows line %d", r.Line(), line)
			}
			for column := range r.Columns {
				_, _ = r.Int(column)
				if _, err := r.Duration(column); err != nil && !strings.HasPrefix(err.Error(), "name line ") {
					t.Fatalf("%q names no place", err)
				}
			}
		}
	})
}
