// Package chart draws a Schedule as a timing chart in SVG, after Figure 2 of Gu et al. 2010.
//
// It has three panels, each closer than the last, so that it reads at any number
// of rows: the whole frame, a dozen rows, and a few line times of the pins.
package chart

import (
	"bytes"
	"fmt"
	"html"
	"io"
	"math"
	"strings"
	"time"
	"unicode"

	"github.com/rowcam/rowcam/addrgen"
)

const (
	width       = 1000
	left, right = 70, 970 // of the plots

	resetInk  = "#d1342f"
	selectInk = "#1d5fd1"

	// fewRows is how many rows can each have a waveform of their own.
	fewRows = 24
)

// chart is a drawing that grows downwards.
type chart struct {
	bytes.Buffer
	s *addrgen.Schedule
	y float64 // where the next panel starts

	from, to addrgen.Ticks // the current panel's time span
}

// Write draws the Schedule.
func Write(w io.Writer, s *addrgen.Schedule) error {
	c := &chart{s: s}
	c.heading()
	if rows := len(s.Rows); rows <= fewRows {
		c.waveforms("Each row's pulses, with the next frame's in pale", rows, true)
	} else {
		c.overview()
		c.waveforms("The first 12 rows", 12, false)
	}
	if s.Sensor.Control.Pulsed() {
		c.pins()
	}
	_, err := fmt.Fprintf(w, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %.0f" width="%[1]d" height="%.0[2]f" `+
		`font-family="system-ui, sans-serif" font-size="12" fill="#30343a">`+"\n"+
		`<rect width="100%%" height="100%%" fill="#fff"/>`+"\n%[3]s</svg>\n", width, c.y, c.Bytes())
	return err
}

func (c *chart) heading() {
	s := c.s
	c.text(left, 32, `font-size="18" font-weight="600"`, fmt.Sprintf("%s, %d×%d", s.Sensor.Name, s.Sensor.Width, s.Sensor.Height))
	c.text(left, 52, "", fmt.Sprintf("%.2f frames/s · line time %v · worst exposure error %v",
		1/s.FrameTime().Seconds(), s.Duration(s.Sensor.Timing().Line), s.WorstError()))

	type key struct{ ink, name string }
	keys := []key{{resetInk, "RST"}, {selectInk, "SEL"}}
	if shortest, longest := s.ExposureRange(); shadeBetween(longest, shortest, longest) == 0 {
		keys = append(keys, key{shades[0], "exposed " + brief(shortest)})
	} else {
		keys = append(keys, key{shades[0], "exposed " + brief(shortest)}, key{shades[len(shades)-1], "to " + brief(longest)})
	}
	x := float64(right)
	for i := len(keys) - 1; i >= 0; i-- {
		x -= 30 + 7*float64(len(keys[i].name))
		fmt.Fprintf(c, `<rect x="%.0f" y="42" width="11" height="11" fill="%s"/>`, x, keys[i].ink)
		c.text(x+16, 52, "", keys[i].name)
	}
	c.y = 66
}

// shades run from the shortest exposure to the longest. Their count is odd, so that 1, 2, 4 has no tie in the middle.
var shades = []string{"#f5b52e", "#d0b438", "#a7b145", "#7cac56", "#54a46b", "#369980", "#2b8a8f"}

func shadeBetween(exposure, shortest, longest time.Duration) int {
	if longest < shortest+shortest/20 {
		return 0
	}
	return int(math.Round(float64(len(shades)-1) * math.Log(float64(exposure)/float64(shortest)) / math.Log(float64(longest)/float64(shortest))))
}

// panel starts a plot of the given height over a span of time, and returns its top.
func (c *chart) panel(title string, height float64, from, to addrgen.Ticks) float64 {
	c.from, c.to = from, max(to, from+1)
	top := c.y + 36
	c.y = top + height + 28
	c.text(left, top-10, `font-size="14" font-weight="600"`, title)
	start, end := c.s.Duration(c.from), c.s.Duration(c.to)
	step := time.Duration(niceStep(float64(end-start) / 9))
	for t := (start + step - 1) / step * step; t <= end; t += step {
		x := left + (right-left)*float64(t-start)/float64(end-start)
		fmt.Fprintf(c, `<path d="M%.1f %.1fv%.1f" stroke="#e3e6ea"/>`, x, top, height+4)
		c.text(x, top+height+18, `text-anchor="middle"`, t.String())
	}
	return top
}

// x returns where a time lies in the current panel, or its nearest edge.
func (c *chart) x(t addrgen.Ticks) float64 {
	return left + (right-left)*float64(min(max(t, c.from), c.to)-c.from)/float64(c.to-c.from)
}

func (c *chart) text(x, y float64, attributes, text string) {
	// XML has no way to write most control characters.
	printable := strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return -1
	}, text)
	fmt.Fprintf(c, `<text x="%.1f" y="%.1f" %s>%s</text>`+"\n", x, y, attributes, html.EscapeString(printable))
}

// niceStep returns the least of 1, 2, 5, 10, 20, … that is at least v.
func niceStep(v float64) float64 {
	for power := 1.0; ; power *= 10 {
		for _, digit := range []float64{1, 2, 5} {
			if digit*power >= v {
				return digit * power
			}
		}
	}
}

// brief writes a time with two or three digits.
func brief(d time.Duration) string {
	return d.Round(time.Duration(math.Pow(10, max(0, math.Floor(math.Log10(float64(d)/3))-1)))).String()
}
