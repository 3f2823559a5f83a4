package trace_test

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"
)

func TestHTML(t *testing.T) {
	b := newBench(staggered(t), 3)
	b.options.Name = `<script>alert("x")</script>.vcd`
	b.each("rst", 41, func(p *pulse) { p.move(1000) })
	readdress("sel", func(row int) int { return row &^ 4 })(b)
	var out strings.Builder
	if err := b.verify(t).WriteHTML(&out); err != nil {
		t.Fatal(err)
	}
	page := out.String()
	if outside := regexp.MustCompile(`<script|src=|href=|url\(|NaN|Inf\b`).FindString(page); outside != "" || !strings.Contains(page, "&lt;script&gt;") {
		t.Errorf("the page holds %q, or lacks the capture's name", outside)
	}
	pictures := regexp.MustCompile(`(?s)<svg.*?</svg>`).FindAllString(page, -1)
	if len(pictures) != 4 {
		t.Fatalf("%d pictures; want one for each finding, and two charts", len(pictures))
	}
	type picture struct {
		Texts []string `xml:"text"`
		Boxes []struct {
			Class string  `xml:"class,attr"`
			X     float64 `xml:"x,attr"`
			Width float64 `xml:"width,attr"`
		} `xml:"rect"`
		Lines []struct {
			Points string `xml:"points,attr"`
		} `xml:"polyline"`
	}
	var parsed [4]picture
	for i := range pictures {
		if err := xml.NewDecoder(bytes.NewBufferString(pictures[i])).Decode(&parsed[i]); err != nil {
			t.Fatal(err)
		}
	}
	if stuck := parsed[0]; !strings.Contains(strings.Join(stuck.Texts, "|"), "sel_addr2") || len(stuck.Lines) != 3 {
		t.Errorf("the stuck line is not drawn: %v", stuck.Texts)
	}
	// The late reset must rise halfway through the one that was expected.
	late := parsed[1]
	var middle float64
	for _, box := range late.Boxes {
		if box.Class == "expected" && box.X < 480 && box.X+box.Width > 480 {
			middle = box.X + box.Width/2
		}
	}
	if !risesNear(late.Lines[0].Points, middle) {
		t.Errorf("rst does not rise at %.0f: %s", middle, late.Lines[0].Points)
	}
}

func risesNear(points string, at float64) bool {
	var lastY float64
	for point := range strings.FieldsSeq(points) {
		var x, y float64
		if _, err := fmt.Sscanf(point, "%f,%f", &x, &y); err == nil && y < lastY && math.Abs(x-at) < 3 {
			return true
		}
		lastY = y
	}
	return false
}
