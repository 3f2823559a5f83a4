package chart

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/rowcam/rowcam/addrgen"
)

// span returns the first and the last edge of the first n rows.
func (c *chart) span(n int) (from, to addrgen.Ticks) {
	from = c.s.Rows[0].Reset
	for _, r := range c.s.Rows[:n] {
		from, to = min(from, r.Reset), max(to, r.Done)
	}
	return from, to
}

// bars collects rectangles of one colour into one path. Rows thinner than a pixel then blend evenly.
type bars struct{ strings.Builder }

func (b *bars) add(x0, x1, y, height float64) {
	if x1 > x0 {
		fmt.Fprintf(b, "M%.1f %.3fH%.1fv%.3fH%.1fz", x0, y, x1, height, x0)
	}
}

func (c *chart) fill(b *bars, ink string, opacity float64) {
	if b.Len() > 0 {
		fmt.Fprintf(c, `<path fill="%s" opacity="%g" d="%s"/>`+"\n", ink, opacity, b.String())
	}
}

// frame draws the first n rows of the frame that starts at a time, pitch apart. An
// exposure fills the lower part of a row's height, and a pulse all of it.
func (c *chart) frame(n int, start addrgen.Ticks, top, pitch, height, lower, opacity float64) {
	shortest, longest := c.s.ExposureRange()
	exposures := make([]bars, len(shades))
	var resets, selects bars
	for row, r := range c.s.Rows[:n] {
		y := top + float64(row)*pitch
		shade := shadeBetween(c.s.Exposure(row), shortest, longest)
		exposures[shade].add(c.x(start+r.Open), c.x(start+r.Close), y+height*(1-lower), height*lower)
		// A pulse stays in sight however short it is.
		const thinnest = 2
		mark := func(b *bars, rise, fall addrgen.Ticks) {
			if start+rise <= c.to {
				x := c.x(start + rise)
				b.add(x, max(c.x(start+fall), x+thinnest), y, max(height, thinnest/2))
			}
		}
		mark(&resets, r.Reset, r.Open)
		mark(&selects, r.Close, r.Done)
	}
	for shade := range exposures {
		c.fill(&exposures[shade], shades[shade], opacity)
	}
	c.fill(&resets, resetInk, opacity)
	c.fill(&selects, selectInk, opacity)
}

// wholeFrame returns the end of a panel that shows a frame and, if it follows soon, the start of the next.
func (c *chart) wholeFrame() addrgen.Ticks {
	_, end := c.span(len(c.s.Rows))
	return end + end/4
}

const pale = 0.22

func (c *chart) overview() {
	const height = 340
	rows := len(c.s.Rows)
	top := c.panel("The whole frame, with the next in pale", height, 0, c.wholeFrame())
	pitch := height / float64(rows)
	for row := 0; row < rows; row += int(niceStep(float64(rows) / 8)) {
		c.rowLabel(top+(float64(row)+0.5)*pitch, row)
	}
	c.frame(rows, c.s.Period, top, pitch, pitch, 1, pale)
	c.frame(rows, 0, top, pitch, pitch, 1, 1)
}

// waveforms gives each of the first n rows a line of its own.
func (c *chart) waveforms(title string, n int, withNext bool) {
	const pitch, height = 22, 15
	from, to := c.span(n)
	if withNext {
		to = c.wholeFrame()
	}
	top := c.panel(title, float64(n)*pitch, from, to)
	for row := range n {
		y := top + float64(row)*pitch + height
		fmt.Fprintf(c, `<path d="M%d %.1fH%d" stroke="#9aa1aa"/>`, left, y+0.5, right)
		c.rowLabel(y-height/2, row)
	}
	if withNext {
		c.frame(n, c.s.Period, top, pitch, height, 0.45, pale)
	}
	c.frame(n, 0, top, pitch, height, 0.45, 1)
}

func (c *chart) rowLabel(y float64, row int) {
	c.text(left-8, y+4, `text-anchor="end"`, "row "+strconv.Itoa(row))
}

// pins shows the two pins, with their addresses, around the reset that had to move furthest.
func (c *chart) pins() {
	const lines, pitch, height = 8, 62, 24
	s, middle := c.s, len(c.s.Rows)/2
	moved := func(row int) addrgen.Ticks {
		off := s.Rows[row].Exposure() - s.Sensor.Clock.Ticks(s.Rows[row].Asked)
		return max(off, -off)
	}
	// Of equals, one during the readout shows both pins at work.
	focus, reading := middle, s.Rows[0].Close-addrgen.Ticks(s.Rows[0].Slot)*s.Sensor.Timing().Line
	for row, r := range s.Rows {
		if moved(row) > moved(focus) || moved(row) == moved(focus) && r.Reset >= reading && s.Rows[focus].Reset < reading {
			focus = row
		}
	}
	title := "The pins, with the row on each address bus"
	if moved(focus) > 0 {
		title += fmt.Sprintf(", where the reset of row %d moves by %v", focus, s.Duration(moved(focus)))
	}
	line := s.Sensor.Timing().Line
	from := max(0, s.Rows[focus].Reset-lines/2*line)
	top := c.panel(title, 2*pitch, from, from+lines*line)

	for pin, name := range []string{"RST", "SEL"} {
		low, ink := top+float64(pin+1)*pitch-8, []string{resetInk, selectInk}[pin]
		c.text(left-8, low-height/2+4, `text-anchor="end"`, name)
		fmt.Fprintf(c, `<path d="M%d %.1fH%d" stroke="%s"/>`, left, low, right, ink)
		for row, r := range s.Rows {
			rise, fall := [2]addrgen.Ticks{r.Reset, r.Close}[pin], [2]addrgen.Ticks{r.Open, r.Done}[pin]
			for start := -s.Period; start <= s.Period; start += s.Period {
				x0, x1 := c.x(start+rise), c.x(start+fall)
				if x0 == x1 {
					continue
				}
				fmt.Fprintf(c, `<path d="M%.1f %.1fv-%dH%.1fv%[3]d" stroke="%[5]s" fill="%[5]s" fill-opacity="0.15"/>`, x0, low, height, x1, ink)
				if x, y := (x0+x1)/2, low-height; x1-x0 > 36 {
					c.text(x, y+16, `text-anchor="middle"`, strconv.Itoa(row))
				} else {
					c.text(x+4, y-3, fmt.Sprintf(`font-size="10" transform="rotate(-90 %.1f %.1f)"`, x+4, y-3), strconv.Itoa(row))
				}
			}
		}
	}
}
