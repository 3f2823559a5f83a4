// Package sheet reads tables as people and spreadsheets save them.
//
// It takes any encoding and line end that textfile does; commas, semicolons or
// tabs; decimal commas; titles above the header; empty rows and # comments; any
// letter case; and units in the header or in the cell. Where a table is
// ambiguous, the error names the line and the cause. Rows are streamed, so a
// table may be larger than memory.
package sheet

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/rowcam/rowcam/internal/textfile"
)

const (
	maxTitleLines = 100
	maxRowBytes   = 64 << 10
)

// Reader steps through the rows below a table's header, as bufio.Scanner does through lines.
type Reader struct {
	Columns []Column

	name       string
	source     *budget
	rows       *csv.Reader
	headerLine int
	line       int
	cells      []string
	marks      decimalMarks
	err        error
}

// NewReader finds the header, which is the first line that has all the columns
// wanted, given in lower case and without units. Name is the file's, for messages.
func NewReader(in io.Reader, name string, wanted ...string) (*Reader, error) {
	r := &Reader{name: name}
	text := bufio.NewReaderSize(textfile.NewReader(in), maxRowBytes)
	first := ""
	for r.line < maxTitleLines {
		line, err := text.ReadSlice('\n')
		r.line++
		if r.line == 1 && (strings.HasPrefix(string(line), "PK\x03\x04") || strings.HasPrefix(string(line), "ÐÏ\x11à")) {
			return nil, fmt.Errorf("%s is a workbook or an archive; save the table as CSV", name)
		}
		if errors.Is(err, bufio.ErrBufferFull) {
			return nil, r.Errorf("%w", errLongRow)
		} else if err != nil && !errors.Is(err, io.EOF) {
			return nil, textfile.Named(name, err)
		}
		for _, separator := range ",;\t" {
			if r.Columns = parseHeader(string(line), separator); !slices.ContainsFunc(wanted, r.lacks) {
				return r, r.start(text, separator, wanted)
			}
		}
		if first == "" {
			first = strings.TrimSpace(string(line))
		}
		if err != nil {
			break
		}
	}
	if first == "" {
		return nil, fmt.Errorf("%s is empty; it needs the header %q and rows below it", name, strings.Join(wanted, ","))
	}
	return nil, fmt.Errorf("%s has no header line with the columns %q; it starts with %.40q", name, strings.Join(wanted, ","), first)
}

func (r *Reader) lacks(name string) bool { return r.Index(name) < 0 }

func (r *Reader) start(text io.Reader, separator rune, wanted []string) error {
	for i, column := range r.Columns {
		if first := r.Index(column.Name); first != i && slices.Contains(wanted, column.Name) {
			return r.Errorf("columns %d and %d are both called %q; remove one", first+1, i+1, column.Name)
		}
	}
	r.headerLine, r.source = r.line, &budget{Reader: text}
	r.rows = newCSV(r.source, separator)
	r.marks.usual = '.'
	if separator == ';' {
		r.marks.usual = ','
	}
	return nil
}

func newCSV(text io.Reader, separator rune) *csv.Reader {
	rows := csv.NewReader(text)
	rows.Comma, rows.FieldsPerRecord, rows.ReuseRecord = separator, -1, true
	rows.LazyQuotes, rows.TrimLeadingSpace = true, separator != '\t'
	return rows
}

// Index returns the place of the column with a name, or -1.
func (r *Reader) Index(name string) int {
	return slices.IndexFunc(r.Columns, func(c Column) bool { return c.Name == name })
}

// failedFormula matches what a spreadsheet leaves in a cell that it cannot compute, which is no comment.
var failedFormula = regexp.MustCompile(`^#(N/A|[A-Z/0]+[!?])$`)

// Next moves to the next row that holds anything. When it returns false, see Err.
func (r *Reader) Next() bool {
	for r.err == nil {
		r.source.left = maxRowBytes
		cells, err := r.rows.Read()
		if errors.Is(err, io.EOF) {
			r.err = r.doubt()
			return false
		} else if err != nil {
			r.line++
			r.err = r.Errorf("%w", err)
			return false
		}
		line, _ := r.rows.FieldPos(0)
		r.line, r.cells = r.headerLine+line, cells
		for len(r.cells) > 0 && r.Cell(len(r.cells)-1) == "" {
			r.cells = r.cells[:len(r.cells)-1]
		}
		switch {
		case len(r.cells) == 0 || strings.HasPrefix(r.Cell(0), "#") && !failedFormula.MatchString(r.Cell(0)):
		case len(r.cells) > len(r.Columns):
			r.err = r.Errorf("%d cells under a header of %d; with decimal commas, separate the cells by semicolons", len(r.cells), len(r.Columns))
		default:
			return true
		}
	}
	return false
}

// Err returns what ended the rows early, or left their numbers in doubt.
func (r *Reader) Err() error { return r.err }

// Line returns the current row's line in the file, counted from 1.
func (r *Reader) Line() int { return r.line }

// Cell returns a cell of the current row, without surrounding space. Cells left out are empty.
func (r *Reader) Cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return strings.TrimSpace(r.cells[column])
}

// Errorf returns an error that names the file and the current line.
func (r *Reader) Errorf(format string, args ...any) error {
	return r.errorAt(r.line, format, args...)
}

func (r *Reader) errorAt(line int, format string, args ...any) error {
	return fmt.Errorf("%s line %d: %w", r.name, line, fmt.Errorf(format, args...))
}

var errLongRow = fmt.Errorf("the row is longer than the limit of %d bytes; is a quote left open, or is this no table?", maxRowBytes)

// budget keeps an unclosed quote from drawing the rest of a file into memory.
type budget struct {
	io.Reader
	left int
}

func (b *budget) Read(p []byte) (int, error) {
	if b.left <= 0 {
		return 0, errLongRow
	}
	n, err := b.Reader.Read(p)
	b.left -= n
	return n, err
}
