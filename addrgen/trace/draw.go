package trace

import (
	"fmt"
	"html"
	"html/template"
	"math"
	"strings"
)

// drawing is an SVG picture whose looks come from the page's style sheet.
type drawing struct{ strings.Builder }

func (d *drawing) text(class string, x, y float64, text string) {
	fmt.Fprintf(d, `<text class="%s" x="%.1f" y="%.1f">%s</text>`, class, x, y, html.EscapeString(text))
}

func (d *drawing) line(class string, x0, y0, x1, y1 float64) {
	fmt.Fprintf(d, `<path class="%s" d="M%.1f %.1fL%.1f %.1f"/>`, class, x0, y0, x1, y1)
}

func (d *drawing) box(class string, x0, y0, x1, y1 float64) {
	fmt.Fprintf(d, `<rect class="%s" x="%.1f" y="%.1f" width="%.1f" height="%.1f"/>`, class, x0, y0, max(x1-x0, 1), max(y1-y0, 1))
}

func (d *drawing) svg(label string, width, height float64) template.HTML {
	return template.HTML(fmt.Sprintf(`<svg role="img" aria-label="%s" viewBox="0 0 %.0f %.0f">%s</svg>`, label, width, height, d.String()))
}

// axis maps values onto a span of the picture, and holds them within it.
type axis struct{ from, to, start, end float64 }

func (a axis) place(value float64) float64 {
	return a.start + (a.end-a.start)*min(max((value-a.from)/(a.to-a.from), 0), 1)
}

// ticks returns at most about count round values on the axis, none nearer to the next than finest.
func (a axis) ticks(count, finest float64) []float64 {
	rough := max((a.to-a.from)/count, finest)
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{2, 2.5, 2} {
		if step < rough {
			step *= factor
		}
	}
	var ticks []float64
	for i, first := 0.0, math.Ceil(a.from/step); i <= count && (first+i)*step <= a.to; i++ {
		ticks = append(ticks, (first+i)*step)
	}
	return ticks
}

// The frame of the two charts.
const chartWidth, chartHeight, chartLeft, chartRight, chartTop, chartBottom = 480, 230, 58, 465, 24, 205

func (d *drawing) pinLegend() {
	for p := range pins {
		x := chartRight - 90 + 50*float64(p)
		d.box("solid "+p.String(), x, 3, x+10, 13)
		d.text("", x+14, 12, p.String())
	}
}

func (r *Report) drawHistogram() template.HTML {
	var d drawing
	h, bin := &r.Histogram, float64(r.Histogram.Bin)
	var most int64
	for i := range h.RST {
		most = max(most, h.RST[i], h.SEL[i])
	}
	// A logarithmic scale, so that one edge shows beside a million.
	x := axis{-(sideBins + 0.5) * bin, (sideBins + 0.5) * bin, chartLeft, chartRight}
	y := axis{-0.5, math.Ceil(math.Log10(float64(max(most, 10)))), chartBottom, chartTop}
	for _, power := range y.ticks(6, 1) {
		d.line("rule", chartLeft, y.place(power), chartRight, y.place(power))
		d.text("end", chartLeft-6, y.place(power)+4, fmt.Sprintf("%.6g", math.Abs(math.Pow(10, power))))
	}
	d.line("rule", chartLeft, chartBottom, chartRight, chartBottom)
	for _, t := range x.ticks(7, 0.1) {
		d.text("middle", x.place(t), chartBottom+17, Nanoseconds(t).String())
	}
	for p, counts := range [pins][]int64{h.RST, h.SEL} {
		for i, count := range counts {
			if from := (float64(i-sideBins) - 0.45 + 0.45*float64(p)) * bin; count > 0 {
				d.box("solid "+pin(p).String(), x.place(from), y.place(math.Log10(float64(count))), x.place(from+0.45*bin), chartBottom)
			}
		}
	}
	for _, limit := range []float64{-float64(r.Tolerance), float64(r.Tolerance)} {
		d.line("limit", x.place(limit), chartTop, x.place(limit), chartBottom)
	}
	d.pinLegend()
	return d.svg("histogram of the errors of edges", chartWidth, chartHeight)
}

func (r *Report) drawRows() template.HTML {
	var d drawing
	reach := 1.2 * max(float64(r.Tolerance), float64(r.WorstError))
	x, y := axis{-0.5, float64(len(r.Rows)) - 0.5, chartLeft, chartRight}, axis{-reach, reach, chartBottom, chartTop}
	for _, t := range y.ticks(6, 0.1) {
		d.line("rule", chartLeft, y.place(t), chartRight, y.place(t))
		d.text("end", chartLeft-6, y.place(t)+4, Nanoseconds(t).String())
	}
	for _, row := range x.ticks(8, 1) {
		d.text("middle", x.place(row), chartBottom+17, fmt.Sprint(int(row)))
	}
	for _, limit := range []float64{-float64(r.Tolerance), float64(r.Tolerance)} {
		d.line("limit", chartLeft, y.place(limit), chartRight, y.place(limit))
	}
	drawn := map[[3]int]bool{} // many rows share a dot
	for _, row := range r.Rows {
		for p, err := range [pins]Nanoseconds{row.RSTError, row.SELError} {
			cx, cy := x.place(float64(row.Row)), y.place(float64(err))
			if dot := [3]int{p, int(cx / 2), int(cy / 2)}; !drawn[dot] {
				drawn[dot] = true
				fmt.Fprintf(&d, `<circle class="solid %v" cx="%.1f" cy="%.1f" r="%d"/>`, pin(p), cx, cy, 2+oneIf(math.Abs(float64(err)) > float64(r.Tolerance)))
			}
		}
	}
	d.pinLegend()
	return d.svg("worst error of each row", chartWidth, chartHeight)
}
