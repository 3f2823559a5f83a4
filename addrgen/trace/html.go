package trace

import (
	"bufio"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"maps"
	"slices"
	"sync"
)

//go:embed report.html
var pageSource string

var page = sync.OnceValue(func() *template.Template { return template.Must(template.New("").Parse(pageSource)) })

// WriteHTML writes the report as one page that needs no other file and no script: the
// waveforms around each finding, a histogram of the errors, and each row's exposure.
func (r *Report) WriteHTML(w io.Writer) error {
	type illustrated struct {
		Finding
		Picture template.HTML
	}
	view := struct {
		*Report
		Illustrated            []illustrated
		Opening, Errors, ByRow template.HTML
		Signals                []string
	}{Report: r, Signals: slices.Sorted(maps.Keys(r.Channels))}
	for _, f := range r.Findings {
		view.Illustrated = append(view.Illustrated, illustrated{f, r.drawWaveforms(f.excerpt, f.Signals)})
	}
	if len(r.Findings) == 0 {
		view.Opening = r.drawWaveforms(r.opening, nil)
	}
	if r.matched() {
		view.Errors, view.ByRow = r.drawHistogram(), r.drawRows()
	}
	return page().Execute(w, view)
}

// WriteCSV writes a line for each row. The measured exposures of a row that has none are empty.
func (r *Report) WriteCSV(w io.Writer) error {
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, "row,scheduled_exposure_ns,exposures,mean_exposure_ns,shortest_exposure_ns,longest_exposure_ns,worst_rst_error_ns,worst_sel_error_ns")
	for _, row := range r.Rows {
		measured := ",,"
		if row.Exposures > 0 {
			measured = row.Mean.number() + "," + row.Shortest.number() + "," + row.Longest.number()
		}
		fmt.Fprintf(out, "%d,%.0f,%d,%s,%s,%s\n", row.Row, row.Scheduled, row.Exposures, measured, row.RSTError.number(), row.SELError.number())
	}
	return out.Flush()
}
