package trace

import (
	"fmt"
	"html/template"
	"iter"
	"slices"
)

const waveWidth, waveLeft, waveRight, waveTop, waveHeight, wavePitch = 960, 80, 945, 26, 22, 32

// waveforms draws an excerpt, one signal below another.
type waveforms struct {
	drawing
	*excerpt
	x axis
	y float64 // the top of the next signal
}

// drawWaveforms shows both pins with their addresses, and the address lines that are blamed.
func (r *Report) drawWaveforms(e *excerpt, blamed []string) template.HTML {
	if e == nil {
		return ""
	}
	w := &waveforms{excerpt: e, x: axis{e.from, e.to, waveLeft, waveRight}, y: waveTop}
	label := func(name string) {
		class := "name end"
		if slices.Contains(blamed, name) {
			class += " blamed"
		}
		w.text(class, waveLeft-10, w.y+15, name)
		w.y += wavePitch
	}
	for p := range pins {
		w.expected(p, func(int) bool { return true }, true)
		w.wire(p, p.wire())
		label(p.String())
		if r.hookup.lines(p) != 0 {
			w.bus(p)
			label("address")
		}
		for line := range busWidth {
			if names := r.hookup.lineNames(p, 1<<line); p == e.pin && len(names) == 1 && slices.Contains(blamed, names[0]) {
				w.expected(p, func(row int) bool { return row>>line&1 == 1 }, false)
				w.wire(p, p.bus(1<<line))
				label(names[0])
			}
		}
		w.y += 6
	}
	d := w.backdrop()
	d.WriteString(w.String())
	return d.svg("expected and measured waveforms", waveWidth, w.y+14)
}

// backdrop draws the time axis, the mark and the legend.
func (w *waveforms) backdrop() *drawing {
	d, bottom := new(drawing), w.y-8
	if w.mark[1] > w.mark[0] {
		d.box("mark", w.x.place(w.mark[0])-3, waveTop-5, w.x.place(w.mark[1])+3, bottom)
	}
	for _, t := range w.x.ticks(9, 1) {
		d.line("rule", w.x.place(t), waveTop-5, w.x.place(t), bottom)
		if x := w.x.place(t); x < waveRight-25 {
			d.text("middle", x, bottom+16, Nanoseconds(t).Exact())
		}
	}
	d.box("expected", waveRight-190, 2, waveRight-168, 13)
	d.text("", waveRight-162, 12, "expected")
	d.line("measured "+w.pin.String(), waveRight-90, 8, waveRight-68, 8)
	d.text("", waveRight-62, 12, "measured")
	return d
}

// expected shades the pulses of the chosen rows.
func (w *waveforms) expected(p pin, chosen func(row int) bool, named bool) {
	for _, d := range w.due[p] {
		if !chosen(d.row) {
			continue
		}
		left, right := w.x.place(d.rise), w.x.place(d.fall)
		w.box("expected", left, w.y, right, w.y+waveHeight)
		if text := fmt.Sprintf("row %d", d.row); named && right-left > 7*float64(len(text)) {
			w.text("middle", (left+right)/2, w.y+15, text)
		}
	}
}

// stretch is a part of the picture in which some wires are steady.
type stretch struct {
	left, right float64
	wires       wires
}

func (w *waveforms) stretches(mask wires) iter.Seq[stretch] {
	return func(yield func(stretch) bool) {
		for i := 0; i < len(w.levels); {
			s := stretch{w.x.place(w.levels[i].at), w.x.place(w.known), w.levels[i].wires & mask}
			for i < len(w.levels) && w.levels[i].wires&mask == s.wires {
				i++
			}
			if i < len(w.levels) {
				s.right = w.x.place(w.levels[i].at)
			}
			if !yield(s) {
				return
			}
		}
	}
}

func (w *waveforms) wire(p pin, wire wires) {
	fmt.Fprintf(w, `<polyline class="measured %v" points="`, p)
	for s := range w.stretches(wire) {
		y := w.y + waveHeight*float64(oneIf(s.wires == 0))
		fmt.Fprintf(w, "%.1f,%.1f %.1f,%.1f ", s.left, y, s.right, y)
	}
	w.WriteString(`"/>`)
}

func (w *waveforms) bus(p pin) {
	top, middle, bottom := w.y+2, w.y+waveHeight/2, w.y+waveHeight-2
	for s := range w.stretches(p.bus(allLines)) {
		slant := min(3, (s.right-s.left)/2)
		fmt.Fprintf(w, `<path class="bus %v" d="M%.1f %.1fL%.1f %.1fH%.1fL%.1f %.1fL%.1f %.1fH%.1fZ"/>`,
			p, s.left, middle, s.left+slant, top, s.right-slant, s.right, middle, s.right-slant, bottom, s.left+slant)
		if text := fmt.Sprint(p.address(s.wires)); s.right-s.left > 8*float64(len(text))+4 {
			w.text("name middle", (s.left+s.right)/2, w.y+15, text)
		}
	}
}
