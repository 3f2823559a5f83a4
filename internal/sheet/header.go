package sheet

import (
	"regexp"
	"strings"

	"github.com/rowcam/rowcam/internal/units"
)

// Column is one heading of a table.
type Column struct {
	Title string // as written: "Exposure (ms)"
	Name  string // in lower case, without the unit: "exposure"
	Unit  string // "ms", or empty
}

var (
	bracketedUnit = regexp.MustCompile(`^(.*?)\s*[(\[]\s*(?:in )?(.*?)\s*[)\]]$`)
	trailingUnit  = regexp.MustCompile(`^(.*?)(?: in |\s*[_/, ]\s*)(\pL+)$`)
)

// parseHeader splits a line into columns. NumPy's savetxt puts a # before it.
func parseHeader(line string, separator rune) []Column {
	titles, _ := newCSV(strings.NewReader(strings.TrimLeft(line, "#\ufeff")), separator).Read()
	columns := make([]Column, len(titles))
	for i, title := range titles {
		title = strings.TrimSpace(title)
		name, unit := strings.Join(strings.Fields(strings.ToLower(title)), " "), ""
		if m := bracketedUnit.FindStringSubmatch(name); m != nil {
			name, unit = m[1], m[2]
		} else if m := trailingUnit.FindStringSubmatch(name); m != nil && isTimeUnit(m[2]) {
			name, unit = m[1], m[2]
		}
		columns[i] = Column{Title: title, Name: name, Unit: unit}
	}
	return columns
}

func isTimeUnit(word string) bool {
	_, err := units.ParseDuration("1" + word)
	return err == nil
}
